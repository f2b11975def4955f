package org.backplane.it.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.InstanceOfAssertFactories.STRING;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.memory.FusionReport;
import org.backplane.api.memory.MachineMemory;
import org.backplane.api.memory.MemoryManager;
import org.backplane.api.memory.MemoryReport;
import org.backplane.api.memory.PageCounts;
import org.backplane.it.Build;
import org.backplane.testing.Backplane;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Two guests of different priority on one platform, which go on writing and verifying throughout. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class MemoryManagerIT {
    private static final long MIB = 1 << 20;
    private static final long PAGE = 4096;
    private static final long PAGES_IN_A_MIB = MIB / PAGE;

    /** A file of 8 MiB whose pages are all alike. */
    private static final String WRITE_TWINS = "yes | head -c 4096 >/tmp/twins; for n in 1 2 3 4 5 6 7 8 9 10 11; do"
            + " cat /tmp/twins /tmp/twins >/tmp/twice; mv /tmp/twice /tmp/twins; done; md5sum /tmp/twins >/tmp/sum";

    private static final String VERIFY_TWINS = "md5sum -c /tmp/sum && rm /tmp/twins";

    @TempDir
    static Path folder;

    @AutoClose
    private static Backplane backplane;

    private static MemoryManager gmm;
    private static ChurnImage image;
    private static MemoryReport beforeTheFirstInstruction;
    private static Churn low;
    private static Churn high;

    /** Nothing is fused or reported free unless a test asks for it, so that each effect has one cause. */
    @BeforeAll
    static void boot() throws Exception {
        backplane = Backplane.start(Build.jar("example-edu"));
        gmm = backplane.service(MemoryManager.class);
        gmm.setFusionBudget(0);
        image = ChurnImage.build(backplane, folder);
        for (String priority : new String[] {"low", "high"}) {
            String balloon = "virtio-balloon,free-page-reporting=off";
            backplane.boot(
                    image.options(priority, "--priority", priority, "--page-fusion", "--device", balloon, "--paused"));
        }
        beforeTheFirstInstruction = gmm.report();
        machine("low").resume();
        machine("high").resume();
        low = Churn.on(machine("low")).start();
        high = Churn.on(machine("high")).start();
    }

    @AfterEach
    void bothGuestsAreUnharmed() throws Exception {
        gmm.setLimit(beforeTheFirstInstruction.limitBytes());
        low.check();
        high.check();
    }

    @AfterAll
    static void allMemoryGoesBackToTheHostAfterTheLastMachine() throws Exception {
        shell("vm:snapshot low kept; vm:fork high third");
        long used = gmm.report().usedBytes();
        long resident = residentBytesOfThisProcess();

        backplane.service(Machines.class).list().forEach(Machine::powerOff);

        eventually("no chunk is left", () -> gmm.report().committedBytes() == 0);
        assertThat(gmm.report().usedBytes()).isZero();
        assertThat(gmm.report().reservedBytes()).isZero();
        assertThat(resident - residentBytesOfThisProcess()).isGreaterThan(used / 2);
    }

    @Test
    void machinesShareTheirKernelBeforeTheyRun() {
        assertThat(beforeTheFirstInstruction.pages().sharedPages())
                .isEqualTo(2 * beforeTheFirstInstruction.distinctSharedPages())
                .isGreaterThan(2 * 16 * PAGES_IN_A_MIB);
    }

    @Test
    void fusionFindsTwinsAndZerosAgainAndAgain() throws Exception {
        for (int round = 0; round < 3; round++) {
            low.stir(round);
            high.stir(round + 10);

            FusionReport pass = gmm.fuse();

            // Each guest has rewritten 11 MiB: a quarter as twins, and a quarter as zeros.
            assertThat(pass.fusedPages()).isGreaterThan(2 * PAGES_IN_A_MIB);
            assertThat(pass.zeroedPages()).isGreaterThan(2 * PAGES_IN_A_MIB);
        }
    }

    @Test
    void fusionWorksInTheBackgroundWhenItHasABudget() throws Exception {
        low.run(WRITE_TWINS);
        long before = pages("low").privatePages();

        gmm.setFusionBudget(20);
        try {
            eventually("the file is fused", () -> pages("low").privatePages() < before - 7 * PAGES_IN_A_MIB);
            low.check();
        } finally {
            gmm.setFusionBudget(0);
        }
        low.run(VERIFY_TWINS);
    }

    @Test
    void aBalloonGivesMemoryToTheHostAndBackToTheGuest() throws Exception {
        low.useFreeMemory();
        long committed = gmm.report().committedBytes();
        long resident = residentBytesOfThisProcess();

        shell("gmm:balloon low 96");
        low.awaitBalloon(96);
        low.check();
        shell("gmm:compact");

        assertThat(pages("low").balloonedPages()).isEqualTo(96 * PAGES_IN_A_MIB);
        assertThat(committed - gmm.report().committedBytes()).isGreaterThan(48 * MIB);
        assertThat(resident - residentBytesOfThisProcess()).isGreaterThan(32 * MIB);

        shell("gmm:balloon low 0");
        low.awaitBalloon(0);
        low.useFreeMemory();
        assertThat(pages("low").balloonedPages()).isZero();
    }

    /** Two guests that copy shared pages at the same time leave them mixed in the same chunks. */
    @Test
    void compactionEmptiesTheChunksThatAnEndedMachineLeavesSparse() throws Exception {
        shell("vm:fork high brief");
        Churn brief = Churn.on(machine("brief"));
        brief.type("dd if=/dev/zero of=/tmp/zeros bs=1M count=64");
        high.run("dd if=/dev/zero of=/tmp/zeros bs=1M count=64; rm /tmp/zeros");
        brief.check();

        machine("brief").powerOff();
        shell("gmm:compact");

        whilePaused(() -> {
            gmm.compact();
            MemoryReport report = gmm.report();
            return assertThat(report.committedBytes() - report.usedBytes()).isLessThanOrEqualTo(4 * MIB);
        });
    }

    @Test
    void theStatisticsAddUp() throws Exception {
        shell("gmm:balloon high 8; gmm:fuse");
        high.awaitBalloon(8);

        whilePaused(() -> {
            gmm.compact();
            MemoryReport report = gmm.report();
            for (MachineMemory machine : report.machines()) {
                PageCounts pages = machine.pages();
                assertThat(all(pages).sum() * PAGE).isEqualTo(ChurnImage.MEBIBYTES * MIB + machine.fixedBytes());
                assertThat((pages.privatePages() + pages.sharedPages()) * PAGE)
                        .isEqualTo(machine(machine.machine()).residentBytes());
            }
            // A shared module also holds the kernel's pages that every guest has changed or freed since.
            long inGuests = (report.pages().privatePages() + report.distinctSharedPages()) * PAGE;
            assertThat(report.usedBytes()).isBetween(inGuests, inGuests + beforeTheFirstInstruction.usedBytes());
            assertThat(all(report.pages()).limit(4)).allMatch(count -> count > 0);
            return assertThat(shell("gmm:stats"))
                    .containsPattern("total +"
                            + String.join(
                                    " +",
                                    all(report.pages()).mapToObj(Long::toString).toList()));
        });
        shell("gmm:balloon high 0");
    }

    @Test
    void aMachineThatDoesNotFitIsRefusedAndLeavesNothing() throws Exception {
        long limit = gmm.report().usedBytes() / MIB + 200;
        shell("gmm:limit " + limit);

        assertThatThrownBy(() -> backplane.boot(image.options("greedy", "--no-overcommit")))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("greedy does not fit", limit + "M", "gmm:limit");
        assertThat(gmm.report().machines()).extracting(MachineMemory::machine).containsExactly("low", "high");

        backplane.boot(image.options("greedy", "--paused")).close();
    }

    @Test
    void atTheLimitPagesAreFusedThenTheLowestIsBalloonedThenTheAskerWaitsForRoom() throws Exception {
        // What earlier tests have left in free pages would hide the shortage.
        shell("gmm:balloon low 96; gmm:balloon high 96");
        low.awaitBalloon(96);
        high.awaitBalloon(96);
        shell("gmm:balloon low 0; gmm:balloon high 0; gmm:fuse");
        low.awaitBalloon(0);
        high.awaitBalloon(0);
        low.run(WRITE_TWINS);
        low.run("dd if=/dev/urandom of=/tmp/stale bs=1M count=16 && rm /tmp/stale");
        long sharedBefore = pages("low").sharedPages();
        gmm.setLimit(gmm.report().usedBytes() + gmm.report().reservedBytes() + 12 * MIB);

        high.type("dd if=/dev/urandom of=/tmp/noise bs=1M count=96 && rm /tmp/noise && touch /tmp/done");
        eventually("the asker is paused", () -> machine("high").status() == Machine.Status.PAUSED);

        assertThat(machine("high").pauseReason()).get(STRING).contains("gmm:limit");
        assertThat(pages("low").sharedPages()).isGreaterThan(sharedBefore + 4 * PAGES_IN_A_MIB);
        assertThat(pages("low").balloonedPages()).isPositive();

        gmm.setLimit(beforeTheFirstInstruction.limitBytes());

        high.run("[ -e /tmp/done ]");
        high.awaitBalloon(0);
        low.awaitBalloon(0);
        low.run(VERIFY_TWINS);
    }

    private static void whilePaused(Callable<?> look) throws Exception {
        Machines machines = backplane.service(Machines.class);
        machines.list().forEach(Machine::pause);
        try {
            look.call();
        } finally {
            machines.list().forEach(Machine::resume);
        }
    }

    private static LongStream all(PageCounts pages) {
        return LongStream.of(
                pages.privatePages(),
                pages.sharedPages(),
                pages.zeroPages(),
                pages.balloonedPages(),
                pages.unloadedPages());
    }

    private static PageCounts pages(String name) {
        return gmm.report().machines().stream()
                .filter(machine -> machine.machine().equals(name))
                .findFirst()
                .orElseThrow()
                .pages();
    }

    private static long residentBytesOfThisProcess() throws Exception {
        String pages = Pattern.compile(" ").split(Files.readString(Path.of("/proc/self/statm")), -1)[1];
        return Long.parseLong(pages) * PAGE;
    }

    private static void eventually(String what, Callable<Boolean> condition) {
        await(what).atMost(Churn.PATIENCE).until(condition);
    }

    private static Machine machine(String name) {
        return backplane.service(Machines.class).get(name);
    }

    private static String shell(String line) throws Exception {
        return backplane.shell(line).text();
    }
}
