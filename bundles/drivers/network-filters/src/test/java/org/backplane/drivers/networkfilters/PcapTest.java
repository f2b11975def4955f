package org.backplane.drivers.networkfilters;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.network.Frame;
import org.backplane.api.pdm.Occasion;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PcapTest {
    private Path folder;
    private Path file;

    @BeforeEach
    void chooseFile(@TempDir Path scratch) {
        folder = scratch;
        file = folder.resolve("link.pcap");
    }

    /** The lines that a program prints. Without it the test is skipped, but not in CI. */
    private List<String> run(String... command) throws IOException {
        Path errors = folder.resolve("errors");
        Process process;
        try {
            process = new ProcessBuilder(command).redirectError(errors.toFile()).start();
        } catch (IOException missing) {
            assumeTrue(Boolean.parseBoolean(System.getenv("CI")), missing.getMessage());
            throw missing;
        }
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.onExit().join().exitValue())
                .as(Files.readString(errors))
                .isZero();
        return output.lines().toList();
    }

    private List<String> tshark(Path capture, String... fields) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                "tshark",
                "-n",
                "-r",
                capture.toString(),
                "-Tfields",
                "-oip.check_checksum:true",
                "-otcp.check_checksum:true"));
        Stream.of(fields).forEach(field -> command.add("-e" + field));
        return run(command.toArray(String[]::new));
    }

    private List<Integer> numbersIn(Path capture) throws IOException {
        return tshark(capture, "tcp.seq_raw").stream().map(Integer::valueOf).toList();
    }

    private static void send(Rig rig, int number) {
        assertThat(rig.card.send(Frames.uncut(number, 10))).isTrue();
    }

    private static String recording(Rig rig) {
        return Objects.requireNonNull(
                rig.bench.machine().inspect(Rig.DEVICE).info().get("0/pcap/recording"));
    }

    @Test
    void tsharkFindsWireFramesOfBothDirectionsWhileTheFileGrows() throws IOException {
        Files.writeString(file, "an older file");
        double start = Instant.now().getEpochSecond();
        try (Rig rig = new Rig("pcap,file=" + file)) {
            Frame large = Frames.uncut(0, 3001);
            rig.card.send(large);
            rig.card.setRoom(0);
            assertThat(rig.wire.send(Frames.uncut(8, 1))).isFalse();
            rig.card.setRoom(1);
            rig.wire.send(Frames.uncut(9, 1));
            rig.bench.await(() -> file.toFile().length() == 24 + 4 * (16 + Frames.HEADERS) + 3002);
            assertThat(rig.wire.takeFrames()).containsExactly(large);

            List<String> lines = tshark(
                    file, "tcp.seq_raw", "frame.len", "ip.checksum.status", "tcp.checksum.status", "frame.time_epoch");
            assertThat(lines)
                    .extracting(line -> line.substring(0, line.lastIndexOf('\t')))
                    .containsExactly("0\t1514\t1\t1", "1460\t1514\t1\t1", "2920\t135\t1\t1", "9\t55\t1\t1");
            assertThat(lines)
                    .allSatisfy(line -> assertThat(Double.parseDouble(line.substring(line.lastIndexOf('\t'))))
                            .isBetween(start, Instant.now().getEpochSecond() + 1.0));
        }
    }

    @Test
    void oneFileGoesOnThroughNewCodeAndMigrationAndAForkGetsItsOwn() throws IOException {
        try (Rig rig = new Rig("pcap,file=" + file)) {
            send(rig, 0);
            rig.replaceCode();
            send(rig, 1);
            rig.bench.machine().snapshots().take("one");
            send(rig, 2);
            rig.bench.machine().snapshots().revert("one");
            send(rig, 3);
            rig.bench.rebuild();
            send(rig, 4);
            rig.bench.copy("copy", Occasion.FORK).resume();
            send(rig, 5);
        }
        assertThat(numbersIn(file)).isEqualTo(Frames.upTo(5));
        assertThat(numbersIn(folder.resolve("link@copy.pcap"))).containsExactly(5);
    }

    @Test
    void aRecordThatWasCutIsDroppedBeforeMoreAreAdded() throws IOException {
        try (Rig rig = new Rig("pcap,file=" + file)) {
            send(rig, 0);
            send(rig, 7);
            rig.remove("pcap");
            byte[] whole = Files.readAllBytes(file);
            Files.write(file, Arrays.copyOf(whole, whole.length - 5));
            rig.insert("pcap,append,file=" + file);
            send(rig, 1);
        }
        assertThat(numbersIn(file)).containsExactly(0, 1);
    }

    @Test
    void aFileThatCannotBeUsedIsNamedAndLeftAlone() throws IOException {
        Files.writeString(file, "someone's notes");
        try (Rig rig = new Rig()) {
            for (Path bad : List.of(file, folder, folder.resolve("missing/link.pcap"))) {
                assertThatThrownBy(() -> rig.insert("pcap,append,file=" + bad))
                        .isInstanceOf(BadInputException.class)
                        .hasMessageContaining(bad.toString());
            }
        }
        assertThat(file).hasContent("someone's notes");
    }

    @Test
    void aSlowFileSlowsTheLinkAndABrokenOneIsReported() throws IOException {
        run("mkfifo", file.toString());
        RandomAccessFile reader = new RandomAccessFile(file.toFile(), "rw");
        try (Rig rig = new Rig("pcap,file=" + file)) {
            Frame frame = Frames.uncut(0, 60_000);
            int wakeUps;
            try (reader) {
                int taken = 0;
                while (taken < 1000 && rig.card.send(frame)) {
                    taken++;
                }
                assertThat(taken).isBetween(64, 150);
                assertThat(recording(rig)).isEqualTo("yes");
                wakeUps = rig.card.wakeUps();
            }
            rig.bench.await(() -> recording(rig).startsWith("stopped: ") && rig.card.wakeUps() > wakeUps);
            rig.wire.takeFrames();
            rig.send(0, 3);
            assertThat(rig.arrived()).containsExactly(0, 1, 2);
        }
    }
}
