package org.backplane.benchmarks;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;

/** A guest's direct I/O on virtio-blk, to a raw image in the host's page cache. */
record Fio(List<Side.Emulator> sides, Guests guests, Path scratch) {
    private record Job(String title, String pattern, int blockKibibytes, int depth, int mebibytes) {
        /** The guest's clock is not trusted, so the host times the run, less one that moves a single block. */
        double mebibytesPerSecond(Prompt prompt) throws IOException, InterruptedException {
            double overhead = seconds(prompt, blockKibibytes);
            return mebibytes / (seconds(prompt, mebibytes * 1024L) - overhead);
        }

        private double seconds(Prompt prompt, long kibibytes) throws IOException, InterruptedException {
            long start = System.nanoTime();
            prompt.run(("fio --name=job --filename=/dev/vda --direct=1 --ioengine=libaio --rw=%s --bs=%dk --iodepth=%d"
                            + " --io_size=%dk --norandommap --gtod_reduce=1 --output=/dev/null")
                    .formatted(pattern, blockKibibytes, depth, kibibytes));
            return (System.nanoTime() - start) / 1e9;
        }
    }

    private static final List<String> PACKAGES = List.of("e2fsprogs", "fio");
    private static final int IMAGE_MEBIBYTES = 1024;
    private static final List<Job> JOBS = List.of(
            new Job("Sequential writes of 1 MiB, 4 at a time", "write", 1024, 4, 16384),
            new Job("Sequential reads of 1 MiB, 4 at a time", "read", 1024, 4, 16384),
            new Job("Random writes of 4 KiB, 32 at a time", "randwrite", 4, 32, 384),
            new Job("Random reads of 4 KiB, 32 at a time", "randread", 4, 32, 384),
            new Job("Random reads of 4 KiB, one at a time", "randread", 4, 1, 128));

    String measure() throws IOException, InterruptedException {
        guests.with(PACKAGES);
        Readings readings = new Readings();
        for (Side.Emulator side : sides) {
            Path image = filledImage();
            try (Run run = side.bootWithDisk(PACKAGES, image)) {
                Prompt prompt = run.prompt();
                prompt.await("# ");
                prompt.run("fio --version");
                for (Job job : JOBS) {
                    job.seconds(prompt, job.blockKibibytes());
                    readings.add(job.title() + ", MiB/s", side.name(), job.mebibytesPerSecond(prompt));
                }
            } finally {
                Files.delete(image);
            }
        }
        return readings.text();
    }

    private Path filledImage() throws IOException {
        Path image = Files.createTempFile(scratch, "disk", ".raw");
        byte[] mebibyte = new byte[1 << 20];
        new Random(0).nextBytes(mebibyte);
        try (OutputStream out = Files.newOutputStream(image)) {
            for (int index = 0; index < IMAGE_MEBIBYTES; index++) {
                out.write(mebibyte);
            }
        }
        return image;
    }
}
