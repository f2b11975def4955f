package org.backplane.core.gate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.backplane.api.machine.MachineException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class GateTest {
    private static final Duration LONG = Duration.ofSeconds(20);

    private final LockOrder order = new LockOrder(true);
    private final List<String> events = new CopyOnWriteArrayList<>();
    private final Gate gate = new Gate(new Section("card0", order), cause -> events.add(cause.getMessage()));
    private final CountDownLatch release = new CountDownLatch(1);

    @AfterEach
    void letCallersGo() {
        release.countDown();
    }

    private void holdOpenFromAnotherThread() {
        gate.open();
        Threads.start(
                "caller",
                () -> gate.run(() -> {
                    events.add("entered");
                    Waiting.forLatch(release, LONG);
                    events.add("leaving");
                }));
        await().until(() -> events.contains("entered"));
    }

    @Test
    void whileInitialisingAdmitsOnlyItsMaker() {
        assertThat(gate.run(() -> {})).isTrue();
        assertThat(CompletableFuture.supplyAsync(() -> gate.run(() -> {})).join())
                .isFalse();
        gate.open();
        assertThat(CompletableFuture.supplyAsync(() -> gate.run(() -> {})).join())
                .isTrue();
    }

    @Test
    void closingWaitsForTheCallerInside() {
        holdOpenFromAnotherThread();
        Thread closer = Threads.start("closer", () -> gate.close(LONG, () -> events.add("torn down")));
        await().until(() -> order.reports().getFirst().contentions() == 1);
        assertThat(order.reports().getFirst().holder()).contains("caller");
        release.countDown();
        Waiting.forEnd(closer, LONG);
        assertThat(events).containsExactly("entered", "leaving", "torn down");
        assertThat(gate.enter()).isFalse();
    }

    @Test
    void closingFromInsideHappensWhenTheCallLeaves() {
        gate.open();
        gate.run(() -> {
            gate.close(LONG, () -> events.add("torn down"));
            events.add(gate.phase() + ", admits: " + gate.enter());
        });
        assertThat(events).containsExactly("CLOSING, admits: false", "torn down");
        assertThat(gate.phase()).isEqualTo(Gate.Phase.CLOSED);
    }

    @Test
    void aCallerThatNeverReturnsIsReportedWithItsStack() {
        holdOpenFromAnotherThread();
        assertThatThrownBy(() -> gate.close(Duration.ofMillis(10), () -> {}))
                .isInstanceOf(MachineException.class)
                .hasMessageContainingAll("card0", "thread 'caller'", "holdOpenFromAnotherThread");
        assertThat(gate.phase()).isEqualTo(Gate.Phase.READY);
    }

    @Test
    void aLimitedGateAdmitsCallbacksAndMakesTheGuestWait() {
        gate.limit();
        Thread guest = Threads.start("guest", () -> {
            events.add("guest admitted: " + gate.enterForGuest());
            gate.leave();
        });
        await().until(() -> guest.getState() == Thread.State.WAITING);
        gate.run(() -> events.add("callback"));
        gate.open();
        Waiting.forEnd(guest, LONG);
        assertThat(events).containsExactly("callback", "guest admitted: true");
    }

    @Test
    void theFirstExceptionFailsTheGateForGood() {
        gate.open();
        gate.run(() -> {
            throw new StackOverflowError("first");
        });
        gate.fail(new IllegalStateException("second"));
        gate.open();
        assertThat(events).containsExactly("first");
        assertThat(gate.enter()).isFalse();
        assertThat(gate.section().isHeldByCurrentThread()).isFalse();
    }
}
