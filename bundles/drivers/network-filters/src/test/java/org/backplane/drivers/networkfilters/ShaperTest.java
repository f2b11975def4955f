package org.backplane.drivers.networkfilters;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.DeviceType;
import org.backplane.api.driver.DriverType;
import org.backplane.api.machine.Machine;
import org.backplane.api.network.Frame;
import org.backplane.api.network.FrameReceiver;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Occasion;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ShaperTest {
    /** Sends one frame again and again, whenever there is room. */
    private static final class Flood implements NetworkPort, NetworkConnector {
        private final Frame frame;
        private final Link<? extends FrameReceiver> link;
        private long received;

        Flood(Frame frame, Function<Flood, Link<? extends FrameReceiver>> joint) {
            this.frame = frame;
            link = joint.apply(this);
            link.onChange(this::peerHasRoom);
        }

        @Override
        public void peerHasRoom() {
            FrameReceiver peer = link.peer();
            boolean taken = peer != null;
            while (taken) {
                taken = Objects.requireNonNull(peer).receive(frame);
            }
        }

        @Override
        public boolean receive(Frame arrived) {
            int payload = arrived.length() - Frames.HEADERS;
            received += payload + Frames.HEADERS * Math.ceilDiv(payload, Frames.SEGMENT);
            return true;
        }

        @Override
        public boolean isLinkUp() {
            return true;
        }

        @Override
        public void linkChanged() {}
    }

    private static final Frame SMALL = Frames.numbered(0, 200);
    private static final Frame LARGE = Frames.uncut(0, 44 * Frames.SEGMENT);

    /** The card and the wire of each link, in the order of their making. */
    private final List<Flood> ends = new ArrayList<>();

    private final Deque<Frame> framesOfLinks = new ArrayDeque<>();

    private Bench start(Frame frame, String... shapers) {
        framesOfLinks.add(frame);
        DeviceType card = Fixtures.device(
                "card", context -> ends.add(new Flood(nextFrame(), end -> context.lun(0, NetworkConnector.LUN, end))));
        DriverType wire = Fixtures.backEnd(
                "wire",
                NetworkConnector.LUN,
                context -> ends.add(new Flood(ends.getLast().frame, end -> context.above(NetworkConnector.LUN, end))));
        Bench.Builder builder = Bench.builder().types(new ShaperType(), wire);
        for (String shaper : shapers) {
            builder.device(card).chain("shaper," + shaper, "wire");
        }
        return builder.start();
    }

    private Frame nextFrame() {
        return framesOfLinks.size() > 1 ? framesOfLinks.remove() : framesOfLinks.element();
    }

    /** Checks the Mbit/s of each link, both ways, over the next two seconds. */
    private void assertRates(Bench bench, double... megabits) {
        bench.advance(Duration.ofMillis(100));
        ends.forEach(end -> end.received = 0);
        // In small steps, since the bench stops only for the timers of its first machine.
        for (int millis = 0; millis < 2000; millis++) {
            bench.advance(Duration.ofMillis(1));
        }
        assertThat(ends).hasSize(2 * megabits.length);
        for (int index = 0; index < ends.size(); index++) {
            assertThat(ends.get(index).received * 8 / 2e6)
                    .as("end %d", index)
                    .isCloseTo(megabits[index / 2], withinPercentage(2));
        }
    }

    @ParameterizedTest
    @CsvSource({"1000kbit,1", "8Mbit,8", "80mbit/s,80", "0.5Gbit,500"})
    void holdsItsRateEachWayWithFramesOfAnySize(String rate, double megabits) {
        for (Frame frame : List.of(Frames.numbered(0, 1514), LARGE)) {
            ends.clear();
            framesOfLinks.clear();
            try (Bench bench = start(frame, "rate=" + rate)) {
                assertRates(bench, megabits);
            }
        }
    }

    @Test
    void anIdleLinkSavesUpOnlyASmallBurst() {
        try (Rig rig = new Rig("shaper,rate=8Mbit")) {
            rig.advanceMillis(60_000);
            int taken = 0;
            while (rig.card.send(Frames.numbered(taken, 1000))) {
                taken++;
            }
            assertThat(rig.arrived()).isEqualTo(Frames.upTo(24));
        }
    }

    @Test
    void onlyASlowLinkCutsLargeFrames() {
        try (Rig rig = new Rig("shaper,rate=100Mbit")) {
            rig.card.send(LARGE);
            assertThat(rig.wire.takeFrames()).containsExactly(LARGE);
            rig.insert("shaper,rate=1Mbit");
            rig.card.send(LARGE);
            assertThat(rig.arrived()).containsExactly(0);
        }
    }

    @Test
    void aGroupIsSharedByBytesAndLeavesOthersAlone() {
        framesOfLinks.add(SMALL);
        try (Bench bench =
                start(LARGE, "rate=80Mbit,group=a", "rate=80Mbit,group=a", "rate=80Mbit,group=b", "rate=80Mbit")) {
            assertRates(bench, 40, 40, 80, 80);
        }
    }

    @Test
    void membersWithDifferentRatesEachGetAShareOfTheirOwn() {
        try (Bench bench = start(SMALL, "rate=8Mbit,group=a", "rate=2Mbit,group=a")) {
            assertRates(bench, 4, 1);
        }
    }

    @Test
    void machinesShareAGroupWhileTheyRun() {
        try (Bench bench = start(SMALL, "rate=8Mbit,group=a")) {
            assertRates(bench, 8);
            Machine fork = bench.copy("fork", Occasion.FORK);
            assertRates(bench, 8, 0);
            fork.resume();
            assertRates(bench, 4, 4);
            assertThat(bench.offer(new ShaperType())).isEmpty();
            assertRates(bench, 4, 4);
            fork.pause();
            assertRates(bench, 8, 0);
            fork.resume();
            assertRates(bench, 4, 4);
            fork.powerOff();
            assertRates(bench, 8, 0);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"8", "8M", "8MB", "8MBps", "0Mbit", "-1Mbit", "101Gbit"})
    void aBadRateSaysWhatToWrite(String rate) {
        try (Rig rig = new Rig()) {
            assertThatThrownBy(() -> rig.insert("shaper,rate=" + rate))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining("such as 512kbit or 8Mbit");
        }
    }
}
