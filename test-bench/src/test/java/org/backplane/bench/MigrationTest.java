package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.api.engine.SystemBus.PAGE_SIZE;
import static org.backplane.bench.TwoPlatforms.ORIGIN;
import static org.backplane.bench.TwoPlatforms.SECRET;
import static org.backplane.bench.TwoPlatforms.anyPort;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.MigrationReport;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.backplane.core.types.Offer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Migration over a link that works. */
@Timeout(120)
class MigrationTest {
    private static final long SPARE_PAGE = 24 << 20;

    private final TwoPlatforms platforms = new TwoPlatforms();

    @AfterEach
    void stop() {
        platforms.close();
    }

    /** Acts once, while the first round is under way. */
    private static Progress meanwhile(Runnable action) {
        AtomicBoolean done = new AtomicBoolean();
        return (_, _, _) -> {
            if (!done.getAndSet(true)) {
                action.run();
            }
        };
    }

    private static Offer spareDevice() {
        return Offer.of(Fixtures.device("spare", _ -> {}), ORIGIN);
    }

    private void assertRefusedBeforeAnyPage(Machine machine, String reason) {
        Progress noPage = meanwhile(() -> {
            throw new AssertionError("pages are moving");
        });
        assertThatThrownBy(() -> machine.migrate(platforms.direct(), noPage))
                .isInstanceOf(MachineException.class)
                .hasMessageContainingAll("guest stays here", reason);
    }

    @Test
    void aGuestMovesThereAndBackAndMissesNoStep() throws Exception {
        Machine machine = platforms.start(500);

        MigrationReport report = machine.migrate(platforms.direct(), Progress.NONE);

        assertThat(machine.ending().toCompletableFuture().get()).isEqualTo(Machine.Ending.MIGRATED);
        assertThat(report.pages()).isGreaterThanOrEqualTo(500);
        assertThat(report.downtime()).isPositive().isLessThan(report.duration());
        platforms.assertRunsOnlyOn(platforms.target);
        Machine there = platforms.receiver.await();
        assertThat(there.migratedFrom()).isPresent();

        try (Receiver back = platforms.source.receive(Reception.at(platforms.receiver.address(), "another"))) {
            there.migrate(Migration.to(back.address(), "another"), Progress.NONE);
            platforms.assertRunsOnlyOn(platforms.source);
        }
    }

    @Test
    void aPausedMachineArrivesPausedAndWithoutItsZeroPages() throws Exception {
        Machine machine = platforms.start(8);
        machine.pause();
        machine.memory().write(SPARE_PAGE, new byte[1 << 20], 0, 1 << 20);

        MigrationReport report = machine.migrate(platforms.direct(), Progress.NONE);

        assertThat(report.pages()).isEqualTo(8);
        assertThat(report.bytes()).isLessThan(12 * PAGE_SIZE);
        assertThat(platforms.receiver.await().status()).isEqualTo(Machine.Status.PAUSED);
        platforms.receiver.await().resume();
        platforms.assertRunsOnlyOn(platforms.target);
    }

    @Test
    void aPageThatIsZeroedAfterItWasSentArrivesAsZeros() throws Exception {
        Machine machine = platforms.start(8);
        machine.memory().write(SPARE_PAGE, 8, -1);
        platforms.armCaptures(capture -> machine.memory().write(SPARE_PAGE, 8, capture == 1 ? -1 : 0));

        machine.migrate(platforms.direct(), Progress.NONE);

        assertThat(platforms.receiver.await().memory().read(SPARE_PAGE, 8)).isZero();
    }

    @Test
    void aGuestThatOutrunsTheLinkIsSlowedDownAndStillArrives() throws Exception {
        Machine machine = platforms.start(64);

        MigrationReport report =
                machine.migrate(platforms.direct().withRate(2 << 20).withDowntime(Duration.ofMillis(1)), Progress.NONE);

        assertThat(report.throttlePercent()).isPositive();
        assertThat(report.rounds()).isBetween(3, 30);
        platforms.assertRunsOnlyOn(platforms.target);
    }

    @Test
    void devicesThatComeAndGoDuringTheCopyDoSoThereToo() throws Exception {
        platforms.source.offer(spareDevice());
        platforms.target.offer(spareDevice());
        Machine machine = platforms.start(8);
        machine.attach(ConfigNode.of("spare"));

        machine.migrate(platforms.direct(), meanwhile(() -> {
            machine.attach(ConfigNode.of("spare"));
            machine.detach("spare0");
        }));

        assertThat(platforms.receiver.await().devices())
                .extracting(DeviceReport::name)
                .containsExactly("worker0", "spare1");
        platforms.assertRunsOnlyOn(platforms.target);
    }

    @Test
    void aDeviceThatComesDuringTheCopyAndIsUnknownThereKeepsTheMachineHere() {
        platforms.source.offer(spareDevice());
        Machine machine = platforms.start(8);

        assertThatThrownBy(() ->
                        machine.migrate(platforms.direct(), meanwhile(() -> machine.attach(ConfigNode.of("spare")))))
                .hasMessageContainingAll("guest stays here", "spare");

        platforms.assertRunsOnlyOn(platforms.source);
    }

    @Test
    void aResetDuringTheCopyLeavesNoOldPageThere() throws Exception {
        Machine machine = platforms.start(200);
        machine.memory().write(SPARE_PAGE, 8, -1);
        Progress resetInSecondRound = meanwhile(() -> platforms.reset(machine));

        machine.migrate(platforms.direct().withRate(8 << 20), (step, done, total) -> {
            if (step.contains("round 2")) {
                resetInSecondRound.report(step, done, total);
            }
        });

        assertThat(platforms.receiver.await().memory().read(SPARE_PAGE, 8)).isZero();
        platforms.assertRunsOnlyOn(platforms.target);
    }

    @Test
    void aMissingTypeIsRefusedBeforeAnyPageMovesAndTheReceiverWaitsOn() throws Exception {
        platforms.source.offer(spareDevice());
        Machine machine = platforms.start(8);
        machine.attach(ConfigNode.of("spare"));

        assertRefusedBeforeAnyPage(machine, "spare");
        platforms.assertRunsOnlyOn(platforms.source);

        platforms.target.offer(spareDevice());
        machine.migrate(platforms.direct(), Progress.NONE);
        platforms.assertRunsOnlyOn(platforms.target);
    }

    @Test
    void aMachineThatDoesNotFitIsRefusedBeforeAnyPageMoves() {
        platforms.target.memoryManager().setLimit(4 << 20);

        assertRefusedBeforeAnyPage(platforms.start(8), "limit");

        platforms.assertRunsOnlyOn(platforms.source);
    }

    @Test
    void aTakenNameIsRefusedUnlessTheReceiverGivesAnother() throws Exception {
        platforms.target.create(ConfigNode.parse("guest,board=none,memory=1M"));
        Machine machine = platforms.start(8);
        assertRefusedBeforeAnyPage(machine, "a machine named 'guest' exists already");

        try (Receiver renaming =
                platforms.target.receive(Reception.at(anyPort(), SECRET).withName("second"))) {
            machine.migrate(Migration.to(renaming.address(), SECRET), Progress.NONE);
            assertThat(renaming.await().config().name()).isEqualTo("second");
        }
    }

    @Test
    void aDriverThatCannotTakeHoldThereSendsTheMachineBack() {
        platforms.targetCanLock = false;
        Machine machine = platforms.start(8);

        assertThatThrownBy(() -> machine.migrate(platforms.direct(), Progress.NONE))
                .hasMessageContainingAll("guest stays here", "the image is locked");

        platforms.assertRunsOnlyOn(platforms.source);
    }

    @Test
    void anInterruptCancels() {
        Machine machine = platforms.start(8);

        assertThatThrownBy(() -> machine.migrate(platforms.direct(), meanwhile(Thread.currentThread()::interrupt)))
                .isInstanceOf(InterruptedException.class);

        platforms.assertRunsOnlyOn(platforms.source);
    }

    @Test
    void aMachineGoesToOnePlaceAtATime() throws Exception {
        Machine machine = platforms.start(8);

        machine.migrate(
                platforms.direct(),
                meanwhile(() -> assertThatThrownBy(() -> machine.migrate(platforms.direct(), Progress.NONE))
                        .hasMessageContaining("is being migrated already")));

        platforms.assertRunsOnlyOn(platforms.target);
    }

    @Test
    void poweringOffWhatHasComeSoFarLeavesTheMachineHere() {
        Machine machine = platforms.start(8);

        assertThatThrownBy(() -> machine.migrate(
                        platforms.direct(),
                        meanwhile(() -> platforms.target.get("guest").powerOff())))
                .hasMessageContaining("guest stays here");

        platforms.assertRunsOnlyOn(platforms.source);
    }

    @Test
    void aClosedReceiverEndsTheWaitAndFreesItsPort() {
        Reception samePort = Reception.at(platforms.receiver.address(), SECRET);
        assertThatThrownBy(() -> platforms.target.receive(samePort))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("cannot listen on");

        platforms.receiver.close();

        assertThatThrownBy(platforms.receiver::await).isInstanceOf(MachineException.class);
        platforms.target.receive(samePort).close();
    }
}
