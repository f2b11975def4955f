package org.backplane.drivers.networkfilters;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.backplane.api.config.ConfigNode;
import org.backplane.bench.Bench;
import org.backplane.bench.NetworkEnds;

/** Filters between a card and a wire that the test plays. After a fork, the ends are those of the fork. */
final class Rig implements AutoCloseable {
    static final String DEVICE = NetworkEnds.CARD + "0";
    static final String CHAIN = DEVICE + "/0";

    private final NetworkEnds ends = new NetworkEnds();
    final NetworkEnds.End card = ends.card();
    final NetworkEnds.End wire = ends.wire();
    final Bench bench;

    Rig(String... filters) {
        bench = Bench.builder()
                .types(types())
                .types(ends.wireType())
                .device(ends.cardType())
                .chain(Stream.concat(Stream.of(filters), Stream.of(NetworkEnds.WIRE))
                        .toArray(String[]::new))
                .start();
    }

    private static Object[] types() {
        return new Object[] {new ImpairType(), new PcapType(), new ShaperType()};
    }

    String insert(String filter) {
        String name = bench.machine().insert(CHAIN, ConfigNode.parse(filter));
        bench.settle();
        return name;
    }

    void remove(String filter) {
        bench.machine().remove(CHAIN, filter);
        bench.settle();
    }

    void replaceCode() {
        assertThat(bench.offer(types())).isEmpty();
    }

    /** Sends frames with these numbers from the card, all of which must be taken. */
    void send(int first, int end) {
        for (int number = first; number < end; number++) {
            assertThat(card.send(Frames.numbered(number))).isTrue();
        }
    }

    void advanceMillis(long millis) {
        bench.advance(Duration.ofMillis(millis));
    }

    /** The numbers of the frames that have reached the wire since the last call. */
    List<Integer> arrived() {
        return Frames.numbers(wire.takeFrames());
    }

    @Override
    public void close() {
        bench.close();
    }
}
