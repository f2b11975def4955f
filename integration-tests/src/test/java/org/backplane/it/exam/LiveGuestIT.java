package org.backplane.it.exam;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.inject.Inject;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine.Status;
import org.backplane.frontends.common.MachineFactory;
import org.backplane.frontends.common.MachineOptions;
import org.backplane.frontends.common.Shell;
import org.backplane.it.Build;
import org.backplane.it.Jars;
import org.backplane.testing.Guest;
import org.junit.After;
import org.junit.Before;
import org.junit.Test;
import org.osgi.framework.Bundle;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.wiring.BundleWiring;

/** Hardware changes under one booted Linux, which checks what it reads. */
public class LiveGuestIT extends InContainer {
    private static final int REPLACEMENTS = 200;

    /** Defines {@code next}, {@code version} and {@code trip}, which use the card, once the guest has placed it. */
    private static final String CARD = """
            until
                read -r bar _ </sys/bus/pci/devices/$(lspci -D -d 1234:7a11 | cut -d ' ' -f 1)/resource &&
                    [ $((bar)) != 0 ]
            do sleep 0.1; done 2>/dev/null
            next() { devmem $bar; }
            version() { devmem $((bar + 4)); }
            trip() { devmem $((bar + 12)) 32 1; }
            """;

    /** Reads on until it has seen version {@code $1}, and then says how many values were wrong. */
    private static final String CHECKER = CARD + """
            expected=$(next) seen=$(version) wrong=0 versions=1
            while [ $((seen)) != "$1" ]; do
                expected=$((expected + 1)) now=$(version)
                [ $(($(next))) = $expected ] && [ $((now)) -ge $((seen)) ] && [ $((now)) -le "$1" ] ||
                    wrong=$((wrong + 1))
                [ "$now" = "$seen" ] || versions=$((versions + 1))
                seen=$now
            done
            echo "checked: $wrong wrong, $versions versions"
            """;

    @Inject
    DemoGuests guests;

    private Guest guest;

    /** The first test boots the guest, and leaves it in the container for the others. */
    @Before
    public void bootOnce() throws Exception {
        ServiceReference<Guest> booted = context.getServiceReference(Guest.class);
        if (booted != null) {
            guest = context.getService(booted);
            return;
        }
        guest = Guest.boot(
                new MachineFactory(machines, () -> guests, Path.of(""), Progress.NONE), MachineOptions.parse());
        context.registerService(Guest.class, guest, null);
        guest.waitFor("# ");
        guest.run("cat >/tmp/check <<'EOF'\n" + CHECKER + "EOF").text();
    }

    @After
    public void removeTheCard() throws Exception {
        Files.deleteIfExists(deployed("tally.jar"));
        eventually(() -> assertThat(condition(guest.machine(), "tally0")).isEqualTo("absent"));
        assertThat(guest.run("lspci; dmesg").text()).doesNotContain("1234:7a11 (", "Call Trace", "nobody cared");
    }

    private void deploy(byte[] jar, String condition) throws IOException {
        Files.write(deployed("tally.jar"), jar);
        eventually(() -> assertThat(condition(guest.machine(), "tally0")).isEqualTo(condition));
    }

    private long state(String field) {
        return guest.machine().inspect("tally0").state().get(field, Long.class);
    }

    /** Returns once the checker has been through its loop from top to bottom. */
    private void awaitReads() {
        long before = state("reads");
        eventually(() -> assertThat(state("reads")).isGreaterThan(before + 1));
    }

    private void startChecker(int lastVersion) throws IOException {
        guest.type("sh /tmp/check " + lastVersion + "\n");
        awaitReads();
    }

    private String verdict() throws InterruptedException {
        return guest.waitFor(Pattern.compile("checked: (.*)\n")).group(1);
    }

    @Test
    public void theGuestSeesACardComeWorkAndGo() throws Exception {
        deploy(Jars.tally(1), "ready 1");
        assertThat(guest.run(CARD + "next; next; version").text()).isEqualTo("0x00000001\n0x00000002\n0x00000001");

        deploy(Jars.tally(2), "ready 2");
        assertThat(guest.run(CARD + "next; version").text()).isEqualTo("0x00000003\n0x00000002");

        Files.delete(deployed("tally.jar"));
        eventually(() -> assertThat(guest.run("lspci").text()).doesNotContain("1234:7a11"));
    }

    @Test
    public void twoHundredReplacementsShowNoWrongValueAndLeaveNothingBehind() throws Exception {
        deploy(Jars.tally(1), "ready 1");
        startChecker(1 + REPLACEMENTS);
        int threads = threads();
        int files = openFiles();
        List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
        OutputStream nowhere = OutputStream.nullOutputStream();
        try (Shell.Session session = gogo.open(scratch(""), nowhere, nowhere)) {
            for (int version = 2; version <= 1 + REPLACEMENTS; version++) {
                awaitReads();
                loaders.add(new WeakReference<>(
                        bundles(TALLY).getFirst().adapt(BundleWiring.class).getClassLoader()));
                String keep = "kept" + version + " = [((bundle "
                        + bundles(TALLY).getFirst().getBundleId() + ") loadClass org.backplane.tally.Tally)]";
                String update = "update " + TALLY + " '" + Files.write(scratch("next.jar"), Jars.tally(version)) + "'";
                assertThat(session.execute(keep + "; " + update)).isEqualTo(new Shell.Outcome.Done(0));
            }
            assertThat(verdict()).isEqualTo("0 wrong, " + (1 + REPLACEMENTS) + " versions");
            long ticks = state("ticks");
            eventually(() -> assertThat(state("ticks")).isGreaterThan(ticks));

            eventually(() -> {
                System.gc();
                assertThat(loaders.stream()
                                .filter(loader -> !loader.refersTo(null))
                                .count())
                        .as("old class loaders, while the shell's session is still open")
                        .isZero();
            });
        }
        eventually(() -> assertThat(threads()).as("threads").isLessThanOrEqualTo(threads));
        eventually(() -> assertThat(openFiles()).as("open files").isLessThanOrEqualTo(files));
        assertThat(warnings).noneMatch(line -> line.matches(".*(refused|failed|paused).*"));
    }

    private static int threads() {
        return ManagementFactory.getThreadMXBean().getThreadCount();
    }

    private static int openFiles() {
        return new File("/proc/self/fd").list().length;
    }

    @Test
    public void aBadNewVersionLeavesTheOldCodeRunningAndSaysWhy() throws Exception {
        deploy(Jars.tally(1), "ready 1");
        startChecker(9);
        Map<String, byte[]> badVersions = Map.of(
                "not a whole jar", Arrays.copyOf(Jars.tally(2), 1000),
                "org.example.absent", Jars.tallyThatImports(3, "org.example.absent"),
                "cannot activate", Jars.tally(4, "CANNOT_ACTIVATE"),
                "cannot construct", Jars.tally(5, "CANNOT_CONSTRUCT"),
                "cannot load the state", Jars.tally(6, "CANNOT_LOAD_STATE"));

        for (var bad : badVersions.entrySet()) {
            Files.write(deployed("tally.jar"), bad.getValue());
            eventually(() -> assertThat(warnings).anyMatch(line -> line.contains(bad.getKey())));
            awaitReads();
            assertThat(condition(guest.machine(), "tally0")).isEqualTo("ready 1");
        }
        deploy(Jars.tally(9), "ready 9");
        assertThat(verdict()).isEqualTo("0 wrong, 2 versions");
    }

    @Test
    public void aCardThatThrowsReadsAsAllOnesUntilAFixedJarRevivesIt() throws Exception {
        deploy(Jars.tally(1, "TRIPS"), "ready 1");

        assertThat(guest.run(CARD + "next; trip; next").text()).isEqualTo("0x00000001\n0xFFFFFFFF");
        assertThat(shell("pdm:tree default").text()).containsPattern("tally0 +failed .*this version trips");

        deploy(Jars.tally(2), "ready 2");
        assertThat(guest.run(CARD + "trip; next").text()).isEqualTo("0x00000002");
    }

    /** Has the console print numbers until {@link #stopCounting}. */
    private void startCounting() throws Exception {
        guest.type(
                "rm -f /tmp/stop; echo fr''om; n=0; until [ -e /tmp/stop ]; do echo $((n += 1)); done; echo t''o $n\n");
        guest.waitFor("from\n");
    }

    private void awaitMoreNumbers() {
        int shown = guest.console().length();
        eventually(() -> assertThat(guest.console().length()).isGreaterThan(shown + 100));
    }

    /** Checks that the console showed each number once and in order, and returns that text. */
    private String stopCounting() throws Exception {
        guest.run("touch /tmp/stop").text();
        var end = guest.waitFor(Pattern.compile("to (\\d+)\n"));
        String console = guest.console();
        String numbers = console.substring(console.lastIndexOf("from\n") + "from\n".length(), end.start());
        assertThat(numbers.lines().toList())
                .isEqualTo(IntStream.rangeClosed(1, Integer.parseInt(end.group(1)))
                        .mapToObj(Integer::toString)
                        .toList());
        return numbers;
    }

    /** Deploys ten versions of a built-in bundle in turn, and goes back to the built-in one. */
    private void replaceWhileCounting(String bundle, String... devices) throws Exception {
        Path jar = deployed(bundle + ".jar");
        for (int version = 1; version <= 11; version++) {
            awaitMoreNumbers();
            if (version <= 10) {
                Files.write(jar, Jars.version(bundle, version));
            } else {
                Files.delete(jar);
            }
            String expected = "ready " + version % 11;
            eventually(() -> assertThat(devices)
                    .allSatisfy(device ->
                            assertThat(condition(guest.machine(), device)).isEqualTo(expected)));
        }
        awaitMoreNumbers();
    }

    @Test
    public void theUartAndItsDriverAreReplacedWhileTheConsolePrints() throws Exception {
        startCounting();
        replaceWhileCounting("device-serial", "uart0");
        shell("update org.backplane.driver.character '" + Build.jar("driver-character") + "'")
                .text();
        awaitMoreNumbers();
        stopCounting();
        assertThat(warnings).noneMatch(line -> line.matches(".*(refused|failed|paused).*"));
    }

    @Test
    public void theInterruptControllersAreReplacedUnderLoad() throws Exception {
        guest.run("rm -f /tmp/stop; (until [ -e /tmp/stop ]; do usleep 1000; done; touch /tmp/slept) >/dev/null 2>&1 &")
                .text();
        startCounting();
        replaceWhileCounting("device-pc", "apic0", "ioapic0", "pic0");
        stopCounting();
        guest.run("until [ -e /tmp/slept ]; do sleep 0.1; done").text();
        assertThat(warnings).noneMatch(line -> line.matches(".*(refused|failed|paused).*"));
    }

    @Test
    public void teeIsSplicedIntoALiveConsoleAndNothingIsLost() throws Exception {
        startCounting();
        for (int round = 0; round < 10; round++) {
            shell("pdm:insert default serial0 tee 'file=" + scratch("copy" + round) + "'")
                    .text();
            Path copy = scratch("copy" + round);
            eventually(() -> assertThat(Files.size(copy)).isGreaterThan(100));
            shell("pdm:remove default serial0 tee").text();
        }
        String numbers = stopCounting();

        for (int round = 0; round < 10; round++) {
            assertThat(numbers)
                    .contains(Files.readString(scratch("copy" + round)).replace("\r", ""));
        }
    }

    @Test
    public void removingANeededBundlePausesTheMachineUntilItIsBack() throws Exception {
        startCounting();
        Bundle board = bundles("org.backplane.device.pc").getFirst();

        board.uninstall();
        try {
            eventually(() -> assertThat(guest.machine().status()).isEqualTo(Status.PAUSED));
            assertThat(warnings).anyMatch(line -> line.contains("paused") && line.contains("org.backplane.device.pc"));
            assertThat(shell("vm:resume default").status()).isEqualTo(1);
        } finally {
            context.installBundle(board.getLocation()).start();
        }
        eventually(() -> assertThat(guest.machine().status()).isEqualTo(Status.RUNNING));
        awaitMoreNumbers();
        stopCounting();
    }
}
