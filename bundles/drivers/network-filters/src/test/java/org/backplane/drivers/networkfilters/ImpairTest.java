package org.backplane.drivers.networkfilters;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.machine.Machine;
import org.backplane.api.network.Frame;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.pdm.Task;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.bench.NetworkEnds;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImpairTest {
    private static final String EVERYTHING = "impair,loss=10%,delay=5ms,jitter=4ms,duplicate=10%,reorder=10%,seed=";

    @Test
    void losesItsShareOfTheWireFrames() {
        try (Rig rig = new Rig("impair,loss=5%")) {
            for (int count = 0; count < 250; count++) {
                rig.wire.send(Frames.uncut(count * 40 * Frames.SEGMENT, 40 * Frames.SEGMENT));
            }
            List<Frame> frames = rig.card.takeFrames();
            assertThat(frames).hasSizeBetween(9400, 9600).allMatch(Frame::isFinished);
            assertThat(Frames.numbers(frames)).isSorted().doesNotHaveDuplicates();
        }
    }

    @ParameterizedTest
    @CsvSource({"both,0,0", "out,0,1", "in,1,0"})
    void cutsOffTheDirectionsThatItIsToldTo(String direction, int sent, int received) {
        try (Rig rig = new Rig("impair,loss=100%,direction=" + direction)) {
            rig.send(0, 1);
            assertThat(rig.wire.send(Frames.numbered(0))).isTrue();
            assertThat(rig.wire.takeFrames()).hasSize(sent);
            assertThat(rig.card.takeFrames()).hasSize(received);
            assertThat(rig.card.isLinkUp()).isTrue();
        }
    }

    @Test
    void delaysOnTheVirtualClockAlsoAcrossAPause() {
        try (Rig rig = new Rig("impair,delay=20ms")) {
            rig.send(0, 3);
            rig.advanceMillis(19);
            rig.bench.machine().pause();
            rig.bench.machine().resume();
            rig.bench.settle();
            assertThat(rig.arrived()).isEmpty();
            rig.advanceMillis(1);
            assertThat(rig.arrived()).containsExactly(0, 1, 2);
        }
    }

    @Test
    void jitterSpreadsTheDelayAndKeepsTheOrder() {
        try (Rig rig = new Rig("impair,delay=20ms,jitter=5ms")) {
            Set<Integer> delays = new TreeSet<>();
            for (int number = 0; number < 200; number++) {
                rig.send(number, number + 1);
                int millis = 0;
                for (; rig.arrived().isEmpty(); millis++) {
                    rig.advanceMillis(1);
                }
                delays.add(millis);
            }
            assertThat(delays).containsExactly(16, 17, 18, 19, 20, 21, 22, 23, 24, 25);
            rig.send(0, 200);
            rig.advanceMillis(25);
            assertThat(rig.arrived()).isEqualTo(Frames.upTo(200));
        }
    }

    @Test
    void duplicatesItsShare() {
        try (Rig rig = new Rig("impair,duplicate=20%")) {
            rig.send(0, 1000);
            assertThat(rig.arrived()).hasSizeBetween(1150, 1250).isSorted().containsAll(Frames.upTo(1000));
        }
    }

    @Test
    void aReorderedFrameIsOvertakenAndStillArrives() {
        try (Rig rig = new Rig("impair,reorder=20%")) {
            rig.send(0, 1000);
            List<Integer> arrived = new ArrayList<>(rig.arrived());
            assertThat(arrived).hasSizeBetween(750, 850).isSorted();
            rig.advanceMillis(10);
            arrived.addAll(rig.arrived());
            assertThat(arrived.stream().sorted().toList()).isEqualTo(Frames.upTo(1000));
        }
    }

    @Test
    void theSeedDecidesWhateverHappensToTheMachine() {
        List<List<Integer>> fate = fate(7, _ -> {});
        assertThat(fate(8, _ -> {})).isNotEqualTo(fate);
        assertThat(fate(7, Rig::replaceCode)).isEqualTo(fate);
        assertThat(fate(7, rig -> rig.bench.rebuild())).isEqualTo(fate);
        for (Occasion occasion : List.of(Occasion.FORK, Occasion.SAVE)) {
            assertThat(fate(7, rig -> {
                        Machine copy = rig.bench.copy("copy", occasion);
                        rig.bench.machine().remove(Rig.CHAIN, NetworkEnds.WIRE);
                        copy.resume();
                    }))
                    .isEqualTo(fate);
        }
    }

    /** What arrives in each millisecond. */
    private static List<List<Integer>> fate(int seed, Consumer<Rig> halfWay) {
        try (Rig rig = new Rig(EVERYTHING + seed)) {
            List<List<Integer>> arrivals = new ArrayList<>();
            for (int millis = 0; millis < 60; millis++) {
                rig.send(5 * millis, 5 * millis + 5);
                rig.advanceMillis(1);
                arrivals.add(rig.arrived());
                if (millis == 30) {
                    halfWay.accept(rig);
                }
            }
            return arrivals;
        }
    }

    @Test
    void refusesFramesWhileItsBufferIsFull() {
        try (Rig rig = new Rig("impair,delay=1s,buffer=64K")) {
            int taken = 0;
            while (rig.card.send(Frames.numbered(taken, 960))) {
                taken++;
            }
            assertThat(taken).isEqualTo(64);
            rig.replaceCode();
            assertThat(rig.card.send(Frames.numbered(taken))).isFalse();
            int wakeUps = rig.card.wakeUps();
            rig.advanceMillis(1000);
            assertThat(rig.card.wakeUps()).isGreaterThan(wakeUps);
            assertThat(rig.arrived()).isEqualTo(Frames.upTo(taken));
        }
    }

    @Test
    void staysRatherThanLoseWhatTheGuestHasNoRoomFor() {
        try (Rig rig = new Rig("impair,delay=1s")) {
            rig.card.setRoom(1);
            rig.wire.send(Frames.numbered(0));
            rig.wire.send(Frames.numbered(1));
            assertThatThrownBy(() -> rig.remove("impair")).hasMessageContaining("the guest has no room");
            rig.card.setRoom(10);
            rig.bench.settle();
            assertThat(rig.wire.send(Frames.numbered(2))).isTrue();
            assertThat(Frames.numbers(rig.card.takeFrames())).containsExactly(0);
            rig.remove("impair");
            assertThat(Frames.numbers(rig.card.takeFrames())).containsExactly(1, 2);
        }
    }

    /** Takes one frame at a time, and has room again only once a task has run, as if a guest had added a buffer. */
    private static final class SlowCard implements NetworkPort {
        private final List<Frame> frames;
        private final Task makeRoom;
        private boolean full;

        SlowCard(DeviceContext context, List<Frame> frames) {
            this.frames = frames;
            Link<NetworkConnector> below = context.lun(0, NetworkConnector.LUN, this);
            makeRoom = context.task("room", () -> {
                full = false;
                Objects.requireNonNull(below.peer()).peerHasRoom();
            });
        }

        @Override
        public boolean receive(Frame frame) {
            if (full) {
                return false;
            }
            full = true;
            makeRoom.schedule();
            return frames.add(frame);
        }

        @Override
        public void peerHasRoom() {}

        @Override
        public void linkChanged() {}
    }

    @Test
    void aRemovalWaitsForTheCardToMakeRoom() {
        List<Frame> frames = new ArrayList<>();
        NetworkEnds ends = new NetworkEnds();
        try (Bench bench = Bench.builder()
                .types(new ImpairType(), ends.wireType())
                .device(Fixtures.device("card", context -> new SlowCard(context, frames)))
                .chain("impair,delay=1s", NetworkEnds.WIRE)
                .start()) {
            Frames.upTo(100).forEach(number -> ends.wire().send(Frames.numbered(number)));
            bench.machine().remove("card0/0", "impair");
            assertThat(Frames.numbers(frames)).isEqualTo(Frames.upTo(100));
        }
    }

    @Test
    void whatIsUnderWayGoesToANewBackEnd() {
        try (Rig rig = new Rig("impair,delay=1ms")) {
            rig.wire.setRoom(0);
            rig.send(0, 2);
            rig.bench.machine().replace(Rig.CHAIN, ConfigNode.of(NetworkEnds.WIRE));
            rig.wire.setRoom(2);
            rig.advanceMillis(1);
            assertThat(rig.arrived()).containsExactly(0, 1);
        }
    }

    @ParameterizedTest
    @CsvSource({"loss=101%,a chance such as", "loss=5,a chance such as", "delay=20,with its unit", "direction=up,both"})
    void aBadSettingSaysWhatToWrite(String setting, String advice) {
        try (Rig rig = new Rig()) {
            assertThatThrownBy(() -> rig.insert("impair," + setting))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining(advice);
        }
    }
}
