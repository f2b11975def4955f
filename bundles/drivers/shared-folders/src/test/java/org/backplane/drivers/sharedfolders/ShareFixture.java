package org.backplane.drivers.sharedfolders;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.bench.Bench;
import org.backplane.bench.VmmDevDriver;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A bench with one share, mounted. Every test ends with a check that no descriptor is left. */
abstract class ShareFixture {
    final Bench bench = Guest.bench();
    final VmmDevDriver driver = new VmmDevDriver(bench);

    /** Holds the share, and is outside it. */
    @TempDir
    Path outside;

    Path folder;
    Guest guest;

    @BeforeEach
    void mount() throws IOException {
        folder = Files.createDirectory(outside.resolve("share"));
        Guest.share(bench, "share", folder, "symlinks");
        guest = new Guest(driver, "share");
    }

    @AfterEach
    void powerOff() throws IOException {
        bench.close();
        assertThat(Guest.descriptorsIn(outside)).isZero();
    }

    Path file(String name, String content) throws IOException {
        return Files.writeString(folder.resolve(name), content);
    }

    int modeOf(String name) throws IOException {
        return (int) Files.getAttribute(folder.resolve(name), "unix:mode") & 07777;
    }
}
