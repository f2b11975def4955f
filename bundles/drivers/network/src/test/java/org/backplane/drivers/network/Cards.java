package org.backplane.drivers.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.driver.DriverType;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.Link;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;

/** A type of card whose instances the test plays, one in each machine. The last one that was built counts. */
public final class Cards {
    /** Its methods enter the chain's section, and nothing settles after them. */
    public static final class Card {
        private final Queue<Frame> frames = new ConcurrentLinkedQueue<>();
        private final AtomicInteger room = new AtomicInteger(Integer.MAX_VALUE);
        private final AtomicInteger wakeUps = new AtomicInteger();
        private final CriticalSection section;
        private final Link<NetworkConnector> below;
        private volatile boolean toldOfLink;

        private Card(DeviceContext context) {
            section = context.criticalSection();
            below = context.lun(0, NetworkConnector.LUN, new NetworkPort() {
                @Override
                public boolean receive(Frame frame) {
                    return room.getAndUpdate(left -> Math.max(0, left - 1)) > 0 && frames.add(frame);
                }

                @Override
                public void peerHasRoom() {
                    wakeUps.incrementAndGet();
                }

                @Override
                public void linkChanged() {
                    toldOfLink = peer().isLinkUp();
                }
            });
        }

        public boolean send(Frame frame) {
            return section.call(() -> peer().receive(frame));
        }

        /** Sends a frame until it is refused, and returns how often it was taken. */
        public int sendUntilRefused(Frame frame) {
            int count = 0;
            while (send(frame)) {
                assertThat(++count).as("frames that were taken").isLessThan(100_000);
            }
            return count;
        }

        public int count() {
            return frames.size();
        }

        public List<byte[]> take() {
            return takeFrames().stream().map(Frame::bytes).toList();
        }

        public List<Frame> takeFrames() {
            return Stream.generate(frames::poll).takeWhile(Objects::nonNull).toList();
        }

        /** Takes so many more frames, and refuses the rest. */
        public void setRoom(int count) {
            section.run(() -> {
                room.set(count);
                peer().peerHasRoom();
            });
        }

        public int wakeUps() {
            return wakeUps.get();
        }

        /** What the chain said when it last announced a change. */
        public boolean seesLink() {
            return toldOfLink;
        }

        private NetworkConnector peer() {
            return Objects.requireNonNull(below.peer());
        }
    }

    private final Map<String, Card> cards = new ConcurrentHashMap<>();
    private final DeviceType type =
            Fixtures.device("card", context -> cards.put(context.machineName(), new Card(context)));

    /** A bench whose own machine has no card. */
    public Bench bench(DriverType backEnd) {
        return Bench.builder().types(type, backEnd).start();
    }

    /** Starts a machine whose {@code card0} ends in this driver. */
    public Card start(Bench bench, String machine, String driver) {
        bench.machines()
                .create(ConfigNode.of(machine)
                        .with("memory", "2M")
                        .with("board", "none")
                        .with(ConfigNode.of("card").with(ConfigNode.of("0").with(ConfigNode.parse(driver)))))
                .powerOn();
        bench.settle();
        return of(machine);
    }

    public Card of(String machine) {
        return Objects.requireNonNull(cards.get(machine));
    }

    /** A frame of a type that nobody interprets, filled with its own number. */
    public static Frame frame(MacAddress to, MacAddress from, int length, int number) {
        byte[] bytes = new byte[length];
        Arrays.fill(bytes, (byte) number);
        ByteBuffer.wrap(bytes).put(to.toBytes()).put(from.toBytes()).putChar((char) 0x88b5);
        return new Frame(bytes);
    }

    public static MacAddress address(int number) {
        return new MacAddress(0x0800_2700_0000L + number);
    }
}
