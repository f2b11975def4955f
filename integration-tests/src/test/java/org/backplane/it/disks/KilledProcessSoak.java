package org.backplane.it.disks;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The first test of {@link KilledProcessIT}, at a hundred other points. */
class KilledProcessSoak {
    @Test
    void everyKindOfImageHasAllFlushedWrites(@TempDir Path folder) throws Exception {
        Kills kills = new Kills(folder);
        for (int seed = 101; seed <= 200; seed++) {
            kills.kill(seed);
        }
    }
}
