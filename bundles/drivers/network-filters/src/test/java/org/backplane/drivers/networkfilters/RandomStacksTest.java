package org.backplane.drivers.networkfilters;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.network.Frame;
import org.backplane.bench.NetworkEnds;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever happens to a stack of harmless filters, each end gets just what the other sent, and no sender is forgotten. */
class RandomStacksTest {
    /** Once it is refused, it waits to be woken. */
    private static final class Sender {
        final NetworkEnds.End end;
        final List<Frame> sent = new ArrayList<>();
        int refusedAt = -1;

        Sender(NetworkEnds.End end) {
            this.end = end;
        }

        boolean waits() {
            return refusedAt == end.wakeUps();
        }

        void send(Frame frame) {
            if (waits()) {
                return;
            }
            if (end.send(frame)) {
                sent.add(frame);
            } else {
                refusedAt = end.wakeUps();
            }
        }

        /** A real end tries again when its neighbour changes. */
        void forget() {
            refusedAt = -1;
        }
    }

    private static final int STEPS = 400;

    private final List<String> filters = new ArrayList<>();
    private int number;

    static IntStream seeds() {
        return IntStream.rangeClosed(1, Integer.getInteger("backplane.seeds", 6));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void noFrameIsLostDuplicatedOrReordered(int seed, @TempDir Path folder) {
        SplittableRandom random = new SplittableRandom(seed);
        try (Rig rig = new Rig()) {
            List<Sender> senders = List.of(new Sender(rig.card), new Sender(rig.wire));
            for (int step = 0; step < STEPS; step++) {
                Sender sender = senders.get(random.nextInt(2));
                switch (random.nextInt(16)) {
                    case 0, 1 -> {
                        splice(rig, random, folder.resolve(step + ".pcap"));
                        senders.forEach(Sender::forget);
                    }
                    case 2 -> disturb(rig, random);
                    case 3, 4, 5 -> sender.end.setRoom(random.nextBoolean() ? random.nextInt(5) : Integer.MAX_VALUE);
                    case 6, 7, 8 -> rig.advanceMillis(random.nextInt(20));
                    case 9 -> {
                        boolean up = random.nextBoolean();
                        rig.wire.setLinkUp(up);
                        assertThat(rig.card.isLinkUp()).isEqualTo(up);
                    }
                    default -> random.ints(random.nextInt(1, 8), 1, 6000).forEach(size -> sender.send(frame(size)));
                }
                rig.bench.settle();
            }
            if (rig.bench.machine().status() == Machine.Status.PAUSED) {
                rig.bench.machine().resume();
            }
            senders.forEach(sender -> sender.end.setRoom(Integer.MAX_VALUE));
            rig.advanceMillis(10_000);
            assertThat(senders).noneMatch(Sender::waits);
            assertSameOnTheWire(senders.getFirst().sent, rig.wire.takeFrames());
            assertSameOnTheWire(senders.getLast().sent, rig.card.takeFrames());
        }
    }

    private Frame frame(int size) {
        number += 10_000;
        return size < 1400 ? Frames.numbered(number, Frames.HEADERS + size) : Frames.uncut(number, size);
    }

    private void splice(Rig rig, SplittableRandom random, Path capture) {
        if (random.nextInt(5) >= filters.size()) {
            filters.add(rig.insert(
                    switch (random.nextInt(4)) {
                        case 0 -> "pcap,file=" + capture;
                        case 1 -> "shaper,rate=%dMbit,group=g%d".formatted(1 << random.nextInt(8), random.nextInt(2));
                        default ->
                            "impair,delay=%dms,jitter=3ms,buffer=%dK,direction=%s"
                                    .formatted(
                                            random.nextInt(30),
                                            1 << random.nextInt(8),
                                            List.of("both", "in", "out").get(random.nextInt(3)));
                    }));
            return;
        }
        String leaving = filters.get(random.nextInt(filters.size()));
        try {
            rig.remove(leaving);
            filters.remove(leaving);
        } catch (MachineException refusal) {
            assertThat(refusal).hasMessageContaining("has no room");
        }
    }

    private static void disturb(Rig rig, SplittableRandom random) {
        Machine machine = rig.bench.machine();
        if (machine.status() == Machine.Status.PAUSED) {
            machine.resume();
            return;
        }
        switch (random.nextInt(5)) {
            case 0 -> machine.pause();
            case 1 -> machine.reset();
            case 2 -> rig.bench.rebuild();
            default -> rig.replaceCode();
        }
    }

    private static void assertSameOnTheWire(List<Frame> sent, List<Frame> arrived) {
        List<Frame> expected = Frames.onTheWire(sent);
        List<Frame> actual = Frames.onTheWire(arrived);
        assertThat(Frames.numbers(actual)).isNotEmpty().isEqualTo(Frames.numbers(expected));
        assertThat(actual)
                .zipSatisfy(expected, (one, other) -> assertThat(one.bytes()).isEqualTo(other.bytes()));
    }
}
