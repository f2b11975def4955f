package org.backplane.benchmarks;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** A guest's work in a shared folder whose files are in the host's page cache. The host times it. */
record ShareFigures(List<Side.Emulator> sides, Guests guests, Path scratch) {
    private static final int LARGE_MEBIBYTES = 256;
    private static final int FOLDERS = 100;
    private static final int FILES = 10_000;
    private static final int MOST_BYTES = 8192;

    String measure() throws IOException, InterruptedException {
        guests.with(List.of());
        Path folder = Files.createTempDirectory(scratch, "share");
        writeLargeFile(folder.resolve("large"));
        writeArchive(folder.resolve("small.tar"));
        Readings readings = new Readings();
        for (Side.Emulator side : sides) {
            try (LiveGuest guest = side.launchWithShare(folder)) {
                Prompt prompt = guest.prompt();
                prompt.run("cd %s && cp small.tar /tmp && mkdir %s".formatted(Side.Emulator.SHARE, side.name()));
                double reading = seconds(prompt, "dd if=large of=/dev/null bs=1M");
                double unpacking = seconds(prompt, "tar -xf /tmp/small.tar -C " + side.name());
                checkUnpacked(folder.resolve(side.name()));
                readings.add("Reading a shared file of 256 MiB, MiB/s", side.name(), LARGE_MEBIBYTES / reading);
                readings.add("Unpacking 10,000 files of up to 8 KiB, files/s", side.name(), FILES / unpacking);
            }
        }
        return readings.text();
    }

    private static double seconds(Prompt prompt, String command) throws IOException, InterruptedException {
        long start = System.nanoTime();
        prompt.run(command);
        return (System.nanoTime() - start) / 1e9;
    }

    private static void writeLargeFile(Path file) throws IOException {
        byte[] mebibyte = new byte[1 << 20];
        new Random(0).nextBytes(mebibyte);
        try (OutputStream out = Files.newOutputStream(file)) {
            for (int index = 0; index < LARGE_MEBIBYTES; index++) {
                out.write(mebibyte);
            }
        }
    }

    private void writeArchive(Path archive) throws IOException, InterruptedException {
        Path tree = Files.createTempDirectory(scratch, "tree");
        Random random = new Random(0);
        for (int index = 0; index < FILES; index++) {
            byte[] content = new byte[random.nextInt(MOST_BYTES)];
            random.nextBytes(content);
            Path parent = Files.createDirectories(tree.resolve("folder" + index % FOLDERS));
            Files.write(parent.resolve("file" + index), content);
        }
        ProcessBuilder tar = new ProcessBuilder("tar", "-cf", archive.toString(), "-C", tree.toString(), ".");
        if (tar.inheritIO().start().waitFor() != 0) {
            throw new IOException("tar could not make " + archive);
        }
    }

    private static void checkUnpacked(Path tree) throws IOException {
        try (Stream<Path> paths = Files.walk(tree)) {
            long count = paths.filter(Files::isRegularFile).count();
            if (count != FILES) {
                throw new IOException(count + " of " + FILES + " files reached " + tree);
            }
        }
    }
}
