package org.backplane.it.library;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.awaitility.core.ThrowingRunnable;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.memory.MachineMemory;
import org.backplane.api.memory.MemoryManager;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Transcript;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Linux's stock drivers on the devices that a machine gets unasked. It uses the console, which outlives a reboot. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class VirtioIT {
    private static final Duration PATIENCE = Duration.ofMinutes(3);
    private static final long MIB = 1 << 20;
    private static final String BALLOON = "virtio-balloon0";
    private static final String WAIT_FOR_DRIVERS =
            "until grep -qs virtio /sys/class/misc/hw_random/rng_current; do sleep 0.1; done";

    private Backplane backplane;
    private Machine machine;
    private Transcript console;

    @BeforeAll
    void boot() throws Exception {
        backplane = Backplane.start();
        backplane.shell("vm:start --memory 384M").text();
        machine = backplane.service(Machines.class).get("default");
        console = Transcript.of(machine.console().openOutput());
        awaitShell();
    }

    @AfterEach
    void deflate() throws Exception {
        balloon(0);
        assertThat(inGuest("dmesg | grep -ci 'call trace\\|nobody cared\\|virtio.*\\(error\\|fail\\)'"))
                .isEqualTo("0");
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    @Test
    void theBalloonTakesPagesFromTheGuestAndItsStatisticsSaySo() throws Exception {
        String sum = inGuest("head -c 2000000 /dev/urandom >/tmp/kept; md5sum </tmp/kept");
        eventually(() -> assertThat(statistic("available")).isGreaterThan(230 * MIB));

        balloon(200);

        eventually(() -> assertThat(statistic("available")).isLessThan(130 * MIB));
        assertThat(backplane.shell("pdm:info default " + BALLOON).text())
                .containsPattern("actual +200M")
                .contains("available=");
        assertThat(inGuest("md5sum </tmp/kept")).isEqualTo(sum);
    }

    @Test
    void memoryThatTheGuestFreesGoesBackToTheHost() throws Exception {
        inGuest("dd if=/dev/zero of=/tmp/large bs=1M count=150");
        long full = committedBytes();

        inGuest("rm /tmp/large");

        eventually(() -> assertThat(committedBytes()).isLessThan(full - 100 * MIB));
        assertThat(memory().pages().balloonedPages()).isZero();
    }

    @Test
    void aGuestThatRunsOutOfMemoryTakesPagesBack() throws Exception {
        balloon(220);

        assertThat(inGuest("dd if=/dev/zero of=/tmp/large bs=1M count=120 2>/dev/null; echo $?; rm /tmp/large"))
                .isEqualTo("0");

        assertThat(memory().pages().balloonedPages() * 4096).isLessThan(210 * MIB);
    }

    @Test
    void theBalloonFillsAgainAfterAReboot() throws Exception {
        balloon(100);

        type(machine, "reboot -f\n");
        console.waitFor(Pattern.compile("Restarting system"), PATIENCE);
        awaitShell();

        awaitBalloon(100);
        balloon(120);
    }

    @Test
    void theDevicesAndTheLibraryAreReplacedWhileTheGuestDrawsEntropy(@TempDir Path folder) throws Exception {
        balloon(50);
        inGuest("(cat /dev/hwrng >/dev/null & echo $! >/tmp/reader)");
        for (int version = 2; version <= 4; version++) {
            Path jar = Files.write(folder.resolve("virtio.jar"), Jars.version("device-virtio", version));
            backplane.shell("update org.backplane.device.virtio '" + jar + "'").text();
            String expected = version + ".0.0";
            eventually(
                    () -> assertThat(machine.inspect(BALLOON).report().origin().version())
                            .isEqualTo(expected));
            awaitMore("virtio-rng0", "entropy requests");
        }
        Path library = Files.write(folder.resolve("library.jar"), Jars.version("library-virtio", 2));
        backplane
                .shell("update org.backplane.library.virtio '" + library + "'; refresh")
                .text();
        awaitMore("virtio-rng0", "entropy requests");
        inGuest("kill $(cat /tmp/reader)");

        awaitBalloon(50);
        balloon(60);
        awaitMore(BALLOON, "statistics requests");
        // Random bytes do not compress.
        assertThat(Long.parseLong(inGuest("head -c 8192 /dev/hwrng | gzip | wc -c")))
                .isGreaterThan(8192);
    }

    @Test
    void eachForkAndEachRevertDrawsOtherRandomBytesAtOnce() throws Exception {
        String draw = "od -A n -N 16 -t x8 /dev/urandom";
        machine.pause();
        machine.snapshots().take("before");
        List<String> drawn = new ArrayList<>();
        for (String name : List.of("one", "two")) {
            Machine fork = machine.fork(name);
            drawn.add(run(fork, Transcript.of(fork.console().openOutput()), draw));
            fork.powerOff();
        }
        machine.resume();
        drawn.add(inGuest(draw));
        machine.snapshots().revert("before");
        drawn.add(inGuest(draw));
        machine.snapshots().delete("before");

        assertThat(drawn).doesNotHaveDuplicates();
        assertThat(inGuest("dmesg")).contains("crng reseeded due to virtual machine fork");
        balloon(20);
    }

    @Test
    void aDefaultDeviceCanBeReplacedLeftOutOrPushedAside() throws Exception {
        assertThat(defaultsWith("")).containsExactly("virtio-balloon 1d.0", "virtio-rng 1e.0", "vmgenid -");
        assertThat(defaultsWith("--without vmgenid,virtio-balloon")).containsExactly("virtio-rng 1e.0");
        assertThat(String.join(", ", defaultsWith("--device virtio-rng,pci=1D")))
                .matches("virtio-rng 1d.0, virtio-balloon 0\\p{XDigit}.0, vmgenid -");
        assertThat(backplane.shell("vm:start --name other --without uart").errors())
                .contains("uart", "virtio-balloon");
    }

    private List<String> defaultsWith(String options) throws IOException {
        backplane.shell("vm:start --name other --paused " + options).text();
        Machine other = backplane.service(Machines.class).get("other");
        List<ConfigNode> devices = other.config().children();
        other.powerOff();
        return devices.stream()
                .filter(device -> device.name().matches("virtio-balloon|virtio-rng|vmgenid"))
                .map(device -> device.name() + " " + device.values().getOrDefault("pci", "-"))
                .toList();
    }

    private void awaitShell() throws Exception {
        console.waitFor(Pattern.compile("# "), PATIENCE);
        inGuest(WAIT_FOR_DRIVERS);
    }

    private void balloon(long mebibytes) throws IOException {
        backplane.shell("gmm:balloon default " + mebibytes).text();
        awaitBalloon(mebibytes);
    }

    private void awaitBalloon(long mebibytes) {
        eventually(() -> assertThat(memory().pages().balloonedPages() * 4096).isEqualTo(mebibytes * MIB));
    }

    private void awaitMore(String device, String counter) {
        long before = machine.inspect(device).counters().get(counter);
        eventually(() ->
                assertThat(machine.inspect(device).counters().get(counter)).isGreaterThan(before));
    }

    private String inGuest(String script) throws Exception {
        return run(machine, console, script);
    }

    private static String run(Machine machine, Transcript console, String script) throws Exception {
        type(machine, "echo \"<$((6 * 7))>$( " + script + " )<$((6 * 7))>\"\n");
        return console.waitFor(Pattern.compile("(?s)<42>(.*?)<42>"), PATIENCE).group(1);
    }

    private static void type(Machine machine, String text) throws IOException {
        machine.console().input().write(text.getBytes(UTF_8));
    }

    private long statistic(String name) {
        return memory().guestStatistics().getOrDefault(name, -1L);
    }

    private long committedBytes() {
        return backplane.service(MemoryManager.class).report().committedBytes();
    }

    private MachineMemory memory() {
        return backplane.service(MemoryManager.class).report().machines().getFirst();
    }

    private static void eventually(ThrowingRunnable assertion) {
        await().atMost(PATIENCE).untilAsserted(assertion);
    }
}
