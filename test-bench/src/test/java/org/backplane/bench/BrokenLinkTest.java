package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.bench.TwoPlatforms.SECRET;
import static org.backplane.bench.TwoPlatforms.until;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.MigrationReport;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.backplane.bench.FaultyProxy.Fault;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Wherever the link of a migration breaks, one side goes on, and never both. */
@Timeout(120)
class BrokenLinkTest {
    /** The turns of a migration with one round, each counted from its start or from a capture. */
    enum Stage {
        CLIENT_HELLO(0, 0),
        SERVER_HELLO(0, 1),
        FINISHED(0, 2),
        GREETING(0, 3),
        OFFER(1, 0),
        OFFER_ANSWER(1, 1),
        PAGES(1, 2),
        PAGES_ANSWER(1, 3),
        STATE(2, 0),
        STATE_ANSWER(2, 1),
        COMMIT(2, 2),
        TAKEN(2, 3),
        GOODBYE(2, 4);

        final int capture;
        final int turn;

        Stage(int capture, int turn) {
            this.capture = capture;
            this.turn = turn;
        }
    }

    private static final Duration IMPATIENT = Duration.ofMillis(300);

    private TwoPlatforms platforms;
    private FaultyProxy proxy;
    private Machine machine;

    @BeforeEach
    void start() throws IOException {
        platforms = new TwoPlatforms();
        proxy = new FaultyProxy(platforms.receiver.address());
        machine = platforms.start(8);
    }

    @AfterEach
    void stop() throws IOException {
        proxy.close();
        platforms.close();
    }

    static Stream<Arguments> everyFault() {
        return Stream.of(Stage.values())
                .flatMap(stage -> Stream.of(Fault.values()).map(fault -> Arguments.of(stage, fault)));
    }

    /** On a busy host a short timeout may pass before the fault is reached, so this tries until it has been. */
    private FutureTask<MigrationReport> migrateInto(Stage stage, Fault fault, Duration timeout) {
        for (Duration patience = timeout; ; patience = patience.multipliedBy(2)) {
            platforms.armCaptures(capture -> {
                if (capture == stage.capture) {
                    proxy.failAfter(stage.turn, fault);
                }
            });
            proxy.failAfter(stage.capture == 0 ? stage.turn : -1, fault);
            Migration migration = Migration.to(proxy.address(), SECRET).withTimeout(patience);
            FutureTask<MigrationReport> task = new FutureTask<>(() -> machine.migrate(migration, Progress.NONE));
            Thread.ofPlatform().daemon().start(task);
            until(() -> proxy.hasStruck() || (task.isDone() && machine.status() == Machine.Status.RUNNING));
            if (proxy.hasStruck()) {
                return task;
            }
        }
    }

    private void migrateIntoDoubt(Stage stage) {
        assertThatThrownBy(migrateInto(stage, Fault.CUT, IMPATIENT)::get)
                .hasMessageContaining("guest may or may not run at")
                .hasMessageContaining("vm:resume --force");
        assertThat(machine.status()).isEqualTo(Machine.Status.PAUSED);
    }

    @ParameterizedTest
    @MethodSource("everyFault")
    void theGuestGoesOnWhereTheCommitSays(Stage stage, Fault fault) throws Exception {
        proxy.mend();
        var migration = migrateInto(stage, fault, fault == Fault.STALL ? IMPATIENT : Duration.ofMinutes(1));
        until(migration::isDone);

        if (stage.compareTo(Stage.COMMIT) > 0) {
            platforms.assertRunsOnlyOn(platforms.target);
        } else {
            assertThatThrownBy(migration::get).hasCauseInstanceOf(MachineException.class);
            platforms.assertRunsOnlyOn(platforms.source);
            proxy.release();
            machine.migrate(platforms.direct(), Progress.NONE);
            platforms.assertRunsOnlyOn(platforms.target);
        }
        assertThat(platforms.receiver.await().status()).isEqualTo(Machine.Status.RUNNING);
    }

    @ParameterizedTest
    @EnumSource(names = {"PAGES", "STATE", "STATE_ANSWER"})
    void beforeTheCommitTheSourceNeedsNobodysWordToGoOn(Stage stage) {
        assertThatThrownBy(migrateInto(stage, Fault.CUT, Duration.ofMinutes(1))::get)
                .hasMessageContaining("guest stays here");

        platforms.assertRunsOnlyOn(platforms.source);
        assertThat(proxy.callers()).isOne();
    }

    @ParameterizedTest
    @EnumSource(names = {"COMMIT", "TAKEN"})
    void aSourceInDoubtWaitsUntilTheLinkIsBack(Stage stage) {
        migrateIntoDoubt(stage);
        assertThatThrownBy(machine::resume).hasMessageContaining("vm:resume --force");
        assertThatThrownBy(machine::reset).isInstanceOf(MachineException.class);
        assertThatThrownBy(() -> machine.migrate(platforms.direct(), Progress.NONE))
                .isInstanceOf(MachineException.class);

        proxy.mend();

        platforms.assertRunsOnlyOn(stage == Stage.COMMIT ? platforms.source : platforms.target);
    }

    @Test
    void theUserSettlesADoubtByTakingTheMachineBack() {
        migrateIntoDoubt(Stage.COMMIT);

        machine.reclaim();

        platforms.assertRunsOnlyOn(platforms.source);
    }

    @Test
    void theUserSettlesADoubtByPoweringOff() {
        migrateIntoDoubt(Stage.TAKEN);

        machine.powerOff();

        platforms.assertRunsOnlyOn(platforms.target);
    }

    @Test
    void anotherReceiverOnTheSamePortCannotSettleADoubt() {
        migrateIntoDoubt(Stage.TAKEN);

        try (Receiver another = platforms.target.receive(Reception.at(TwoPlatforms.anyPort(), SECRET))) {
            proxy.leadTo(another.address());
            proxy.mend();
            int before = proxy.callers();
            until(() -> proxy.callers() >= before + 2);
            assertThat(machine.status()).isEqualTo(Machine.Status.PAUSED);
        }
    }

    @Test
    void aCommitThatComesAfterTheQuestionIsVoid() throws Exception {
        proxy.mend();
        var migration = migrateInto(Stage.COMMIT, Fault.STALL, Duration.ofMinutes(1));

        proxy.hangUpOnCaller();
        assertThatThrownBy(migration::get).hasMessageContaining("the link broke before the hand-over");
        proxy.release();

        platforms.assertRunsOnlyOn(platforms.source);
    }

    @Test
    void aReceiverThatIsClosedDuringTheHandOverRefusesTheCommit() {
        var migration = migrateInto(Stage.COMMIT, Fault.STALL, Duration.ofMinutes(1));

        Thread closer = Thread.ofPlatform().start(platforms.receiver::close);
        until(() -> closer.getState() == Thread.State.TIMED_WAITING);
        proxy.release();

        assertThatThrownBy(migration::get).hasMessageContaining("it waits for no more machines");
        platforms.assertRunsOnlyOn(platforms.source);
    }

    @Test
    void nobodyResumesTheSourceDuringTheHandOver() throws Exception {
        var migration = migrateInto(Stage.STATE_ANSWER, Fault.STALL, Duration.ofMinutes(1));

        assertThatThrownBy(machine::resume).hasMessageContaining("is being handed over");
        assertThatThrownBy(machine::reclaim).hasMessageContaining("is being handed over");
        assertThatThrownBy(platforms.target.get("guest")::resume).hasMessageContaining("is on its way");
        proxy.release();

        migration.get();
        platforms.assertRunsOnlyOn(platforms.target);
    }

    @Test
    void aSourceThatIsPoweredOffBeforeTheCommitDoesNotComeBackThere() {
        var migration = migrateInto(Stage.STATE_ANSWER, Fault.STALL, Duration.ofMinutes(1));

        machine.powerOff();
        proxy.release();

        assertThatThrownBy(migration::get).hasMessageContaining("guest is off");
        until(() -> platforms.target.list().isEmpty());
    }
}
