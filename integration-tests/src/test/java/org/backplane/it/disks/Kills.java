package org.backplane.it.disks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.it.disks.WritingGuest.tool;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.backplane.image.Formats;
import org.backplane.image.Image;
import org.backplane.image.ImageOptions;
import org.backplane.image.NewImage;
import org.backplane.image.format.Format;
import org.backplane.it.cli.Running;
import org.backplane.testing.Result;

/** Kills processes whose guest writes to a new image of every kind, and examines the images. */
final class Kills {
    static final int SIZE = WritingGuest.SECTORS * WritingGuest.SECTOR_SIZE;

    /** What qemu-img check returns if it finds only wasted room, and if it has no check for a format. */
    private static final int LEAKS = 3;

    private static final int NOT_SUPPORTED = 63;

    /** @param initial as {@link WritingGuest#assertHasFlushedWrites} takes it */
    private record Disk(Path file, String format, int initial) {
        /** It does not follow the parents of these two. */
        boolean isKnownToQemu() {
            return initial == 0 || !Set.of("vdi", "vhd").contains(format);
        }
    }

    private final Path folder;
    private final Map<String, Path> parents = new HashMap<>();

    Kills(Path folder) throws IOException {
        this.folder = folder;
        byte[] ones = new byte[SIZE];
        Arrays.fill(ones, (byte) -1);
        for (String format : Formats.names()) {
            if (!format.equals("raw")) {
                parents.put(format, folder.resolve("parent." + format));
                NewImage.at(parents.get(format)).create(SIZE);
                try (Image parent = Image.open(parents.get(format), ImageOptions.WRITABLE)) {
                    parent.write(0, MemorySegment.ofArray(ones));
                }
            }
        }
    }

    /** Every fifth dies with a snapshot, a fork and a save alive. */
    void kill(int seed) throws IOException, InterruptedException {
        Random random = new Random(seed);
        List<Disk> disks = makeDisks();
        int flushed;
        try (Running running =
                WritingGuest.start(folder, disks.stream().map(Disk::file).toList())) {
            if (seed % 5 == 0) {
                Running.shell(
                                folder,
                                "vm:snapshot default start; vm:fork default fork; vm:pause fork; vm:save default saved")
                        .text();
            }
            running.type(" ");
            for (int flushes = 1 + random.nextInt(12); flushes > 0; flushes--) {
                running.expect(WritingGuest.FLUSH);
            }
            LockSupport.parkNanos(random.nextLong(TimeUnit.MILLISECONDS.toNanos(30)));
            flushed = WritingGuest.kill(running);
        }
        for (Disk disk : disks) {
            examine(disk, flushed);
        }
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.toList()) {
                assertThat(file.getFileName().toString()).doesNotStartWith(".");
                if (file.getFileName().toString().startsWith("disk-")) {
                    Files.delete(file);
                }
            }
        }
    }

    static byte[] contentsOf(Path file) throws IOException {
        try (Image image = Image.open(file, ImageOptions.READ_ONLY)) {
            byte[] contents = new byte[SIZE];
            image.read(0, MemorySegment.ofArray(contents));
            return contents;
        }
    }

    private List<Disk> makeDisks() throws IOException {
        List<Disk> disks = new ArrayList<>();
        for (Format format : Formats.all()) {
            for (String variant : format.variants()) {
                disks.add(new Disk(folder.resolve("disk-" + variant + "-kind." + format.name()), format.name(), 0));
                NewImage.at(disks.getLast().file()).withVariant(variant).create(SIZE);
            }
            if (parents.containsKey(format.name())) {
                disks.add(new Disk(folder.resolve("disk-child." + format.name()), format.name(), -1));
                try (Image parent = Image.open(parents.get(format.name()), ImageOptions.READ_ONLY)) {
                    NewImage.at(disks.getLast().file()).create(SIZE, parent);
                }
            }
        }
        return disks;
    }

    private void examine(Disk disk, int flushed) throws IOException, InterruptedException {
        byte[] contents = contentsOf(disk.file());
        WritingGuest.assertHasFlushedWrites(disk.file(), contents, disk.initial(), flushed);
        if (disk.isKnownToQemu()) {
            String format = disk.format().equals("vhd") ? "vpc" : disk.format();
            Result check =
                    tool(folder, "qemu-img", "check", "-f", format, disk.file().toString());
            assertThat(check.status()).as("%s: %s", disk.file(), check).isIn(0, LEAKS, NOT_SUPPORTED);
            tool(
                            folder,
                            "qemu-img",
                            "convert",
                            "-f",
                            format,
                            "-O",
                            "raw",
                            disk.file().toString(),
                            "disk-as-qemu-reads-it")
                    .text();
            byte[] theirs = Files.readAllBytes(folder.resolve("disk-as-qemu-reads-it"));
            assertThat(Arrays.mismatch(theirs, 0, SIZE, contents, 0, SIZE))
                    .as("%s", disk.file())
                    .isEqualTo(-1);
        }
        Image.open(disk.file(), ImageOptions.WRITABLE).close();
    }
}
