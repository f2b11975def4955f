package org.backplane.drivers.network.tap;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Frame;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Link;
import org.backplane.api.state.State;
import org.backplane.network.VirtioNetHeader;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ends a chain in a TAP interface. Frames pass with their offloads, inside the critical section, and the thread only
 * waits. While the card is full they stay in the interface's own queue.
 */
final class TapDriver implements Driver, NetworkConnector {
    private static final Logger LOG = LoggerFactory.getLogger(TapDriver.class);
    private static final int TRY_AGAIN_MILLIS = 250;

    /** So many frames are read before the guest gets its turn in the section. */
    private static final int BATCH = 64;

    static final class Held implements State {
        /** The frame that the card has refused, if any. */
        final List<Frame> refused = new ArrayList<>();
    }

    private record Wait(int descriptor, int millis) {}

    private final Held held = new Held();
    private final DriverContext context;
    private final TapInterface tap;
    private final Poller poller;
    private final Link<NetworkPort> above;
    private final Counter malformed;
    private final Counter dropped;

    /** With a byte to spare, which shows that a frame was too long. */
    private final MemorySegment buffer = Arena.ofAuto().allocate(VirtioNetHeader.SIZE + Frame.MAX_SIZE + 1);

    private String whyDown = "it does not exist";
    private boolean mayMakeIt;
    private boolean linkChanged = true;

    /**
     * A machine from stored state is not refused for want of its interface, which the original may still have. It waits
     * for it with its link down. So does new code for an instance that was waiting.
     */
    TapDriver(DriverContext context, TapInterface tap) {
        this.context = context;
        this.tap = tap;
        mayMakeIt = context.arrival().isPresent();
        if (context.arrival().isEmpty() && !tap.isInherited()) {
            try {
                tap.open();
            } catch (IOException e) {
                throw new BadInputException(String.valueOf(e.getMessage()), e);
            }
        }
        poller = new Poller();
        context.whenGone("poller", poller::close);
        above = context.above(NetworkConnector.LUN, this);
        above.onChange(poller::wakeUp);
        malformed = context.counter("malformed frames");
        dropped = context.counter("frames that the host refused");
        context.info("interface", () -> tap.isOpen() ? "open" : "none: " + whyDown);
        context.thread("tap", () -> {
            Wait wait = context.criticalSection().call(this::pump);
            poller.await(wait.descriptor(), wait.millis());
        });
    }

    @Override
    public State state() {
        return held;
    }

    @Override
    public boolean isLinkUp() {
        return tap.isOpen();
    }

    @Override
    public boolean receive(Frame frame) {
        buffer.copyFrom(VirtioNetHeader.of(frame));
        MemorySegment.copy(frame.bytes(), 0, buffer, JAVA_BYTE, VirtioNetHeader.SIZE, frame.length());
        int result = Libc.WRITE.call(tap.descriptor(), buffer.address(), VirtioNetHeader.SIZE + frame.length());
        if (result == -Libc.EINVAL) {
            malformed.increment();
            context.guestError("a frame is dropped: the host finds its offloads wrong");
        } else if (result < 0) {
            dropped.increment();
        }
        return true;
    }

    @Override
    public void peerHasRoom() {
        if (!held.refused.isEmpty()) {
            poller.wakeUp();
        }
    }

    private Wait pump() {
        if (!tap.isOpen()) {
            tryToOpen();
        }
        NetworkPort card = above.peer();
        if (linkChanged && card != null) {
            linkChanged = false;
            card.linkChanged();
        }
        for (int count = 0; deliver() && count < BATCH; count++) {
            if (!tap.isOpen() || !read()) {
                break;
            }
        }
        return new Wait(
                held.refused.isEmpty() ? tap.descriptor() : TapInterface.CLOSED,
                tap.isOpen() ? Poller.FOR_EVER : TRY_AGAIN_MILLIS);
    }

    /** Only the first attempt may make the interface: one that has been deleted is its owner's to make again. */
    private void tryToOpen() {
        try {
            if (mayMakeIt || tap.exists()) {
                tap.open();
                linkChanged = true;
            }
        } catch (IOException e) {
            whyDown = String.valueOf(e.getMessage());
            if (mayMakeIt) {
                LOG.warn("{}/{} has no link for now: {}", context.machineName(), context.name(), whyDown);
            }
        }
        mayMakeIt = false;
    }

    /** Returns whether nothing is left. */
    private boolean deliver() {
        NetworkPort card = above.peer();
        if (!held.refused.isEmpty() && (card == null || card.receive(held.refused.getFirst()))) {
            held.refused.clear();
        }
        return held.refused.isEmpty();
    }

    /** Returns whether there may be more. */
    private boolean read() {
        int size = Libc.READ.call(tap.descriptor(), buffer.address(), buffer.byteSize());
        if (size >= VirtioNetHeader.SIZE) {
            long end = Math.min(size, buffer.byteSize());
            VirtioNetHeader.frameOf(bytes(0, VirtioNetHeader.SIZE), bytes(VirtioNetHeader.SIZE, end))
                    .ifPresentOrElse(held.refused::add, malformed::increment);
        } else if (size >= 0 || size == -Libc.EINVAL) {
            malformed.increment();
        } else if (size != -Libc.EAGAIN) {
            tap.close();
            whyDown = "it has been deleted";
            mayMakeIt = false;
            linkChanged = true;
            poller.wakeUp();
        }
        return size >= 0;
    }

    private byte[] bytes(long from, long to) {
        return buffer.asSlice(from, to - from).toArray(JAVA_BYTE);
    }
}
