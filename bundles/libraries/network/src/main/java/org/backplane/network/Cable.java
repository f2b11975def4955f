package org.backplane.network;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.network.Frame;
import org.backplane.api.network.FrameReceiver;
import org.backplane.api.network.MacAddress;
import org.backplane.api.network.NetworkCard;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A card's end of a network chain: its address, its link, and what the host can do to them. Use it inside the device's
 * critical section.
 */
public final class Cable {
    /** VirtualBox's prefix, which guests' rules for interface names know. */
    private static final long PREFIX = 0x0800_2700_0000L;

    private static final Key<MacAddress> MAC = Key.of(
                    "mac",
                    "the Ethernet address; by default made from the names of the machine and the card",
                    "an address such as 08:00:27:12:34:56",
                    text -> {
                        MacAddress address = MacAddress.parse(text);
                        if (address.isGroup() || address.bits() == 0) {
                            throw new BadInputException(text + " is a group's address, or nobody's");
                        }
                        return address;
                    })
            .optional();
    private static final Key<Boolean> LINK =
            Key.flag("link", "whether the cable is plugged in").orElse("on");

    /** A final field of the card's state. */
    public static final class Plug implements State {
        @SurvivesReset
        long address;

        @SurvivesReset
        boolean plugged;

        @Override
        public void validate() {
            var _ = new MacAddress(address);
        }
    }

    /** What a card does for its cable. */
    @ConsumerType
    public interface Card extends FrameReceiver {
        /** The link has come or gone, or may have. */
        void cableChanged();
    }

    private final DeviceContext context;
    private final Plug plug;
    private final Card card;
    private final Link<NetworkConnector> below;
    private final Task announceRoom;
    private final Counter sent;
    private final Counter received;
    private final Counter malformed;
    private boolean refusedOne = true;

    /** Takes LUN 0 of the device. */
    public Cable(DeviceContext context, Plug plug, Card card) {
        this.context = context;
        this.plug = plug;
        this.card = card;
        plug.address = context.config()
                .find(MAC)
                .map(MacAddress::bits)
                .orElseGet(
                        () -> addressFor(context.machineName(), context.name()).bits());
        plug.plugged = context.config().get(LINK);
        below = context.lun(0, NetworkConnector.LUN, new Port());
        announceRoom =
                context.task("room", () -> Optional.ofNullable(below.peer()).ifPresent(FrameReceiver::peerHasRoom));
        sent = context.counter("frames sent");
        received = context.counter("frames received");
        malformed = context.counter("malformed frames");
        context.offer(NetworkCard.class, new Controls());
        context.info("address", () -> address().toString());
        context.info("link", () -> isLinkUp() ? "up" : "down");
        below.onChange(() -> {
            card.cableChanged();
            card.peerHasRoom();
            announceRoom.schedule();
        });
    }

    /** Adds the keys {@code mac} and {@code link} to a card's type. */
    public static TypeInfo withKeys(TypeInfo type) {
        return type.withKeys(
                Stream.concat(type.keys().stream(), Stream.of(MAC, LINK)).toArray(Key<?>[]::new));
    }

    /** The address of a card that is given none: the same at each start, and hardly ever that of another. */
    public static MacAddress addressFor(String machine, String card) {
        CRC32C hash = new CRC32C();
        hash.update((machine + "/" + card).getBytes(UTF_8));
        return new MacAddress(PREFIX | (hash.getValue() & 0xff_ffff));
    }

    public MacAddress address() {
        return new MacAddress(plug.address);
    }

    public boolean isLinkUp() {
        NetworkConnector connector = below.peer();
        return plug.plugged && connector != null && connector.isLinkUp();
    }

    /** Returns false if the card has to offer the frame again, at {@link Card#peerHasRoom}. Without a link it is lost. */
    public boolean send(Frame frame) {
        NetworkConnector connector = below.peer();
        if (connector == null || !isLinkUp()) {
            return true;
        }
        boolean taken = connector.receive(frame);
        if (taken) {
            sent.increment();
        }
        return taken;
    }

    /** Says that the card may take a frame that it has refused: it has new buffers, or has been reset and drops them. */
    public void hasRoom() {
        if (refusedOne) {
            refusedOne = false;
            announceRoom.schedule();
        }
    }

    /** Counts a frame of the guest that the card drops. */
    public void malformed(String why) {
        malformed.increment();
        context.guestError("a frame is dropped: " + why);
    }

    private final class Port implements NetworkPort {
        @Override
        public boolean receive(Frame frame) {
            if (!plug.plugged) {
                return true;
            }
            boolean taken = card.receive(frame);
            if (taken) {
                received.increment();
            }
            refusedOne |= !taken;
            return taken;
        }

        @Override
        public void peerHasRoom() {
            card.peerHasRoom();
        }

        @Override
        public void linkChanged() {
            card.cableChanged();
            card.peerHasRoom();
        }
    }

    private final class Controls implements NetworkCard {
        @Override
        public MacAddress address() {
            return Cable.this.address();
        }

        @Override
        public boolean isLinkUp() {
            return Cable.this.isLinkUp();
        }

        @Override
        public boolean isPlugged() {
            return plug.plugged;
        }

        @Override
        public void setCable(boolean plugged) {
            plug.plugged = plugged;
            card.cableChanged();
            card.peerHasRoom();
            hasRoom();
        }
    }
}
