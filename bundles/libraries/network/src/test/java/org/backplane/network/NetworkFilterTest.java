package org.backplane.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.backplane.api.device.DeviceType;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Frame;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.bench.NetworkEnds;
import org.junit.jupiter.api.Test;

class NetworkFilterTest {
    private static final Frame SHORT = new Frame(new byte[60]);
    private static final Frame LONG = new Frame(new byte[1514]);

    /** The example of docs/writing-a-driver.md. */
    static final class BlackHoleType implements NetworkFilterType {
        @Override
        public TypeInfo info() {
            return TypeInfo.of("black-hole", "Drops the guest's long frames without a word");
        }

        @Override
        public Driver construct(DriverContext context) {
            return new NetworkFilter(context) {
                @Override
                protected boolean receive(Direction direction, Frame frame) {
                    return (direction == Direction.OUT && frame.length() > 1000) || pass(direction, frame);
                }
            };
        }
    }

    private final NetworkEnds ends = new NetworkEnds();

    private Bench start() {
        return Bench.builder()
                .types(new BlackHoleType(), ends.wireType())
                .device(ends.cardType())
                .chain("black-hole", NetworkEnds.WIRE)
                .start();
    }

    @Test
    void aFilterChangesOnlyWhatItOverrides() {
        try (Bench _ = start()) {
            ends.card().send(LONG);
            ends.card().send(SHORT);
            ends.wire().send(LONG);
            assertThat(ends.wire().takeFrames()).containsExactly(SHORT);
            assertThat(ends.card().takeFrames()).containsExactly(LONG);
        }
    }

    @Test
    void backPressurePassesBothWays() {
        try (Bench bench = start()) {
            for (List<NetworkEnds.End> way :
                    List.of(List.of(ends.card(), ends.wire()), List.of(ends.wire(), ends.card()))) {
                way.getLast().setRoom(0);
                bench.settle();
                assertThat(way.getFirst().send(SHORT)).isFalse();
                int wakeUps = way.getFirst().wakeUps();
                way.getLast().setRoom(1);
                bench.settle();
                assertThat(way.getFirst().wakeUps()).isEqualTo(wakeUps + 1);
                assertThat(way.getFirst().send(SHORT)).isTrue();
            }
        }
    }

    @Test
    void theCardHearsOfEachChangeOfTheLink() {
        List<Boolean> seen = new ArrayList<>();
        DeviceType card = Fixtures.device("card", context -> new NetworkPort() {
            private final Link<NetworkConnector> below = context.lun(0, NetworkConnector.LUN, this);

            @Override
            public void linkChanged() {
                seen.add(Objects.requireNonNull(below.peer()).isLinkUp());
            }

            @Override
            public boolean receive(Frame frame) {
                return true;
            }

            @Override
            public void peerHasRoom() {}
        });
        try (Bench bench = Bench.builder()
                .types(new BlackHoleType(), ends.wireType())
                .device(card)
                .chain("black-hole", NetworkEnds.WIRE)
                .start()) {
            ends.wire().setLinkUp(false);
            ends.wire().setLinkUp(true);
            bench.machine().remove("card0/0", NetworkEnds.WIRE);
            assertThat(seen).containsExactly(true, false, true, false);
        }
    }
}
