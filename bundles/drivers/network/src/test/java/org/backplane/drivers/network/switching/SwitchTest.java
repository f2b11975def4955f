package org.backplane.drivers.network.switching;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.drivers.network.Cards.address;
import static org.backplane.drivers.network.Cards.frame;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.backplane.api.machine.Machine;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.api.network.SwitchPort;
import org.backplane.api.network.SwitchPort.Station;
import org.backplane.bench.Bench;
import org.backplane.drivers.network.Cards;
import org.backplane.drivers.network.Cards.Card;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SwitchTest {
    private static final MacAddress A = address(1);
    private static final MacAddress B = address(2);
    private static final MacAddress C = address(3);
    private static final Frame BULK = frame(B, A, 1500, 0);
    private static final int QUEUE = Math.ceilDiv(Port.FULL_BYTES, BULK.length() + Port.OVERHEAD);

    private final Cards cards = new Cards();
    private final AtomicLong clock = new AtomicLong();
    private final Bench bench = cards.bench(new SwitchType(clock::get));
    private final Card a = cards.start(bench, "a", "switch,name=lan");
    private final Card b = cards.start(bench, "b", "switch,name=lan");
    private final Card c = cards.start(bench, "c", "switch,name=lan");

    @BeforeEach
    void letAllBeHeard() {
        a.send(frame(A, A, 60, 0));
        b.send(frame(B, B, 60, 0));
        c.send(frame(C, C, 60, 0));
    }

    @AfterEach
    void close() {
        bench.close();
    }

    /** Who gets a frame. */
    private String reached(Card sender, MacAddress to, MacAddress from) {
        assertThat(sender.send(frame(to, from, 60, 0))).isTrue();
        bench.settle();
        return bench.machines().list().stream()
                .skip(1)
                .map(machine ->
                        machine.name().repeat(cards.of(machine.name()).take().size()))
                .collect(Collectors.joining());
    }

    private void pass(Duration time) {
        clock.addAndGet(time.toNanos());
        bench.advance(time);
    }

    private SwitchPort port(String machine) {
        return bench.machines().get(machine).lookUp("card0/0", SwitchPort.class).orElseThrow();
    }

    @Test
    void framesGoWhereTheirAddressWasHeardOrElseToAllOthersOfTheSwitch() {
        cards.start(bench, "d", "switch,name=other");
        assertThat(reached(a, B, A)).isEqualTo("b");
        assertThat(reached(a, A, A)).isEmpty();
        assertThat(reached(a, address(9), A)).isEqualTo("bc");
        assertThat(reached(b, MacAddress.BROADCAST, B)).isEqualTo("ac");
        assertThat(reached(b, MacAddress.parse("33:33:00:00:00:01"), B)).isEqualTo("ac");
    }

    @Test
    void anAddressMovesAndAges() {
        reached(c, A, B);
        assertThat(reached(a, B, A)).isEqualTo("c");
        pass(Switch.AGEING_TIME);
        assertThat(reached(a, B, A)).isEqualTo("bc");
        assertThat(port("c").stations()).isEmpty();
        assertThat(port("a").stations()).containsExactly(new Station(A, Optional.empty()));
    }

    @Test
    void aFloodOfAddressesPushesOutTheOldestWhoseFramesStillArrive() {
        IntStream.range(10, 10 + 2 * Switch.MAX_STATIONS).forEach(n -> c.send(frame(address(n), address(n), 60, 0)));
        assertThat(port("c").stations()).hasSize(Switch.MAX_STATIONS);
        assertThat(reached(a, B, A)).isEqualTo("bc");
    }

    @Test
    void aFrameFromAGroupIsCountedAndDropped() {
        assertThat(reached(a, B, MacAddress.BROADCAST)).isEmpty();
        assertThat(bench.machines().get("a").inspect("card0").counters())
                .containsEntry("0/switch/malformed frames", 1L);
        assertThat(bench.takeGuestErrors()).hasSize(1);
    }

    @Test
    void nothingIsDeliveredFromInsideTheSendersCallAndOffloadsPass() {
        Frame unfinished = new Frame(BULK.bytes(), 34, 50, 100);
        a.send(unfinished);
        assertThat(b.count()).isZero();
        bench.settle();
        assertThat(b.takeFrames()).containsExactly(unfinished);
    }

    @Test
    void aBusyCardHoldsItsSenderBackAndLosesNothingNotEvenABroadcast() {
        b.setRoom(0);
        assertThat(a.sendUntilRefused(BULK)).isEqualTo(QUEUE);
        c.send(frame(MacAddress.BROADCAST, C, 60, 0));
        bench.settle();
        assertThat(a.send(BULK)).isFalse();
        int wakeUps = a.wakeUps();

        b.setRoom(Integer.MAX_VALUE);

        bench.await(() -> a.wakeUps() > wakeUps);
        assertThat(b.take()).hasSize(QUEUE + 1);
        assertThat(port("b").droppedFrames()).isZero();
    }

    @Test
    void aPausedMachineHoldsOthersUpOnceAndBriefly() {
        bench.machines().get("b").pause();
        a.sendUntilRefused(BULK);
        int wakeUps = a.wakeUps();

        pass(Port.PATIENCE);

        assertThat(a.wakeUps()).isGreaterThan(wakeUps);
        assertThat(IntStream.range(0, 5000).allMatch(_ -> a.send(BULK))).isTrue();
        assertThat(reached(a, C, A)).isEqualTo("c");
        assertThat(port("b").droppedFrames()).isEqualTo(5000);
        bench.machines().get("b").resume();
        bench.settle();
        assertThat(b.take()).hasSize(QUEUE);
    }

    @Test
    void aCardThatTakesAFrameNowAndThenDoesNotSetThePace() {
        b.setRoom(0);
        a.sendUntilRefused(BULK);
        pass(Port.PATIENCE);
        for (int round = 0; round < 5; round++) {
            b.setRoom(1);
            pass(Port.PATIENCE.dividedBy(4));
            assertThat(IntStream.range(0, 10).allMatch(_ -> a.send(BULK))).isTrue();
        }
        assertThat(port("b").waitingFrames()).isEqualTo(QUEUE);
    }

    @Test
    void floodingWaitsForNobodyAndIsBounded() {
        b.setRoom(0);
        for (int count = 0; count < 3 * QUEUE; count++) {
            assertThat(reached(a, MacAddress.BROADCAST, A)).isEqualTo("c");
            a.send(frame(MacAddress.BROADCAST, A, 1500, 0));
            bench.settle();
            c.take();
        }
        assertThat(port("b").waitingFrames()).isLessThan(4 * QUEUE);
        assertThat(port("b").droppedFrames()).isPositive();
    }

    @Test
    void aMachineThatEndsReleasesItsSendersAndIsForgotten() {
        b.setRoom(0);
        a.sendUntilRefused(BULK);
        c.send(frame(B, C, 60, 0));
        bench.machines().get("c").powerOff();
        int wakeUps = a.wakeUps();
        bench.machines().get("b").powerOff();
        cards.start(bench, "d", "switch,name=lan");
        assertThat(a.wakeUps()).isGreaterThan(wakeUps);
        assertThat(reached(a, B, A)).isEqualTo("d");
    }

    @Test
    void newCodeKeepsTheTableAndTheQueues() {
        b.setRoom(0);
        a.sendUntilRefused(BULK);
        int wakeUps = a.wakeUps();

        assertThat(bench.offer(new SwitchType(clock::get))).isEmpty();

        b.setRoom(Integer.MAX_VALUE);
        bench.settle();
        assertThat(b.take()).hasSize(QUEUE);
        assertThat(a.wakeUps()).isGreaterThan(wakeUps);
        assertThat(reached(a, C, A)).isEqualTo("c");
    }

    @Test
    void aForkGetsAPortOfItsOwnAndARevertKeepsItsPort() {
        Machine machine = bench.machines().get("b");
        machine.snapshots().take("then");
        machine.fork("f");
        machine.snapshots().revert("then");
        assertThat(reached(a, B, A)).isEqualTo("b");
        assertThat(reached(cards.of("f"), MacAddress.BROADCAST, address(6))).isEqualTo("abc");
        assertThat(reached(cards.of("b"), address(6), B)).isEqualTo("f");
    }
}
