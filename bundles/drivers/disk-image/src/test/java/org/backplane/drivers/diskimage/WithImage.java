package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import org.backplane.api.block.Medium;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A folder with a raw image of zeros, and a platform. */
abstract class WithImage {
    static final int SIZE = 16 * Blocks.SIZE;

    @TempDir
    Path folder;

    Path image;

    @AutoClose
    final Host host = new Host();

    @BeforeEach
    void makeImage() throws IOException {
        image = Files.write(folder.toRealPath().resolve("disk.raw"), new byte[SIZE]);
    }

    String textInImage(int offset) throws IOException {
        return new String(Host.contents(image), offset, Medium.SECTOR_SIZE, StandardCharsets.UTF_8).trim();
    }

    /** As a program that heeds no lock would, a good while after the last write. */
    void changeImageBehindItsBack() throws IOException {
        FileTime before = Files.getLastModifiedTime(image);
        Files.writeString(image, "foreign", StandardOpenOption.WRITE);
        Files.setLastModifiedTime(image, FileTime.from(before.toInstant().plusSeconds(5)));
    }
}
