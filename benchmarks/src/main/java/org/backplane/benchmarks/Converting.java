package org.backplane.benchmarks;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.StringJoiner;
import org.backplane.api.config.Sizes;

/**
 * {@code backplane disk convert} beside {@code qemu-img convert}: whole processes, between raw and each other format, with
 * the source in the host's cache. Of every 64 MiB of the disk, 48 are random, 8 are written zeros and 8 are a hole.
 */
record Converting(BackplaneSide ours, Path scratch) {
    private static final long SIZE = Sizes.parse(System.getProperty("backplane.convert.size", "4G"));
    private static final int MEBIBYTE = 1 << 20;
    private static final int TURNS = 3;
    private static final Duration SAMPLING = Duration.ofMillis(10);

    private record Cost(double seconds, double mebibytes) {}

    String measure() throws IOException, InterruptedException {
        Path raw = scratch.resolve("source.raw");
        fill(raw);
        StringJoiner lines = new StringJoiner("\n");
        for (String format : List.of("qcow2", "vdi", "vmdk", "vhd")) {
            lines.add(compare(raw, "raw", format));
            Path image = scratch.resolve("source." + format);
            run(qemuConvert(raw, "raw", image, format));
            lines.add(compare(image, format, "raw"));
            Files.delete(image);
        }
        Files.delete(raw);
        return lines.toString();
    }

    private String compare(Path source, String from, String to) throws IOException, InterruptedException {
        Path target = scratch.resolve("target." + to);
        List<Double> ourTimes = new ArrayList<>();
        List<Double> theirTimes = new ArrayList<>();
        double resident = 0;
        // Otherwise the host writes the source back during the first turns.
        run(List.of("sync", source.toString()));
        for (int turn = 0; turn < TURNS; turn++) {
            theirTimes.add(run(qemuConvert(source, from, target, to)).seconds());
            Files.delete(target);
            Cost cost = run(List.of(ours.program(), "disk", "convert", source.toString(), target.toString()));
            ourTimes.add(cost.seconds());
            resident = Math.max(resident, cost.mebibytes());
            if (turn == 0) {
                run(List.of(
                        "qemu-img",
                        "compare",
                        "-f",
                        qemuName(from),
                        "-F",
                        qemuName(to),
                        source.toString(),
                        target.toString()));
            }
            Files.delete(target);
        }
        double ourTime = Comparison.median(ourTimes);
        double theirTime = Comparison.median(theirTimes);
        return String.format(
                Locale.ROOT,
                "Converting %s from %s to %s: %.2f s in %.0f MiB, qemu-img %.2f s, ratio %.2f",
                Sizes.format(SIZE),
                from,
                to,
                ourTime,
                resident,
                theirTime,
                ourTime / theirTime);
    }

    private static List<String> qemuConvert(Path source, String from, Path target, String to) {
        return List.of(
                "qemu-img", "convert", "-f", qemuName(from), "-O", qemuName(to), source.toString(), target.toString());
    }

    private static String qemuName(String format) {
        return format.equals("vhd") ? "vpc" : format;
    }

    private Cost run(List<String> command) throws IOException, InterruptedException {
        try (Run run = new Run(new ProcessBuilder(command), scratch)) {
            double resident = 0;
            while (!run.process().waitFor(SAMPLING)) {
                resident = Math.max(resident, run.residentMebibytes());
            }
            if (run.process().exitValue() != 0) {
                throw new IOException(String.join(" ", command) + " failed with status "
                        + run.process().exitValue());
            }
            return new Cost(run.elapsed(), resident);
        }
    }

    private static void fill(Path file) throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        byte[] data = new byte[MEBIBYTE];
        byte[] zeros = new byte[MEBIBYTE];
        try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
            out.setLength(SIZE);
            for (long mebibyte = 0; mebibyte < SIZE / MEBIBYTE; mebibyte++) {
                out.seek(mebibyte * MEBIBYTE);
                if (mebibyte % 64 < 48) {
                    random.nextBytes(data);
                    out.write(data);
                } else if (mebibyte % 64 < 56) {
                    out.write(zeros);
                }
            }
        }
    }
}
