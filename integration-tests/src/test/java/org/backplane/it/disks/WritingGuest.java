package org.backplane.it.disks;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.backplane.it.cli.Running;
import org.backplane.testing.Result;

/** The guest in {@code writer.asm}, and what a disk must hold after it has reported a flush. */
final class WritingGuest {
    static final int SECTORS = 1 << 16;
    static final int SECTOR_SIZE = 512;
    static final Pattern FLUSH = Pattern.compile("(\\p{XDigit}{8})\n");
    private static final int WRITES_PER_FLUSH = 4;

    /** The guest may be this far ahead of the last report that left the process. */
    private static final int UNREPORTED_WRITES = 4096;

    private WritingGuest() {}

    /** Starts it in a process of its own. It waits for a key before it writes. */
    static Running start(Path folder, List<Path> disks) throws IOException, InterruptedException {
        Path kernel = folder.resolve("writer");
        if (!Files.exists(kernel)) {
            try (InputStream source = WritingGuest.class.getResourceAsStream("writer.asm")) {
                Files.copy(Objects.requireNonNull(source), folder.resolve("writer.asm"));
            }
            tool(
                            folder,
                            "nasm",
                            "-DSECTORS=" + SECTORS,
                            "-DWRITES_PER_FLUSH=" + WRITES_PER_FLUSH,
                            "-o",
                            "writer",
                            "writer.asm")
                    .text();
        }
        ProcessBuilder builder = Running.backplane(folder, "run", "--memory", "16M", "--kernel", kernel.toString());
        disks.forEach(disk -> builder.command().addAll(List.of("--disk", disk.toString())));
        Running running = new Running(builder);
        try {
            running.expect("ready\n");
            return running;
        } catch (AssertionError e) {
            running.close();
            throw new AssertionError(running.errors.text(), e);
        }
    }

    static Result tool(Path folder, String... command) throws IOException, InterruptedException {
        return Running.complete(new ProcessBuilder(command).directory(folder.toFile()), "");
    }

    /** Kills the process with SIGKILL, and returns the number of the last write that it had reported as flushed. */
    static int kill(Running running) throws InterruptedException {
        running.close();
        String reports = running.output.waitForEnd(Running.PATIENCE);
        assertThat(reports).doesNotContain("error");
        return FLUSH.matcher(reports)
                .results()
                .mapToInt(flush -> Integer.parseInt(flush.group(1), 16))
                .max()
                .orElse(0);
    }

    /**
     * Each sector holds its last flushed write, or a later one of those that are meant for it.
     *
     * @param initial what each {@code int} of the disk held at first, which is no write's number
     */
    static void assertHasFlushedWrites(Path disk, byte[] contents, int initial, int flushed) {
        int[] expected = new int[SECTORS];
        Arrays.fill(expected, initial);
        for (int write = 1; write <= flushed; write++) {
            Arrays.fill(expected, firstSector(write), firstSector(write) + sectors(write), write);
        }
        IntBuffer numbers =
                ByteBuffer.wrap(contents).order(ByteOrder.LITTLE_ENDIAN).asIntBuffer();
        int perSector = SECTOR_SIZE / Integer.BYTES;
        for (int sector = 0; sector < SECTORS; sector++) {
            int start = sector * perSector;
            int found = numbers.get(start);
            boolean later = found > flushed
                    && found < flushed + UNREPORTED_WRITES
                    && sector >= firstSector(found)
                    && sector < firstSector(found) + sectors(found);
            boolean whole = numbers.slice(start, perSector - 1).equals(numbers.slice(start + 1, perSector - 1));
            if (!whole || (found != expected[sector] && !later)) {
                throw new AssertionError("%s, flushed up to write %d: sector %d starts with %d, and should be all %d"
                        .formatted(disk, flushed, sector, found, expected[sector]));
            }
        }
    }

    private static int firstSector(int write) {
        return (hash(write) >>> 4) % (SECTORS - 64);
    }

    private static int sectors(int write) {
        return (hash(write) >>> 26) + 1;
    }

    private static int hash(int write) {
        int mixed = write * 0x9e3779b1;
        return (mixed ^ mixed >>> 15) * 0x85ebca6b;
    }
}
