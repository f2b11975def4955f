package org.backplane.drivers.diskimage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchIOException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@link FullDiskTest} shows only to root. */
class NoRoomTest {
    @TempDir
    Path folder;

    @Test
    void onlyAFullDiskIsWaitedForAndTheTrialLeavesNoFile() throws IOException {
        IOException full = catchIOException(() -> Files.write(Path.of("/dev/full"), new byte[1]));
        IOException other = new IOException("Input/output error");

        assertThat(NoRoom.explain(other, folder)).isSameAs(other);
        assertThat(NoRoom.explain(full, folder)).isInstanceOfSatisfying(NoRoom.class, noRoom -> {
            assertThat(noRoom.isOver(Long.MAX_VALUE)).isFalse();
            assertThat(noRoom.isOver(1 << 20)).isTrue();
        });
        assertThat(folder).isEmptyDirectory();
    }
}
