package org.backplane.drivers.networkfilters;

import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.backplane.api.driver.Capture;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Frame;
import org.backplane.api.pdm.Counter;
import org.backplane.api.state.State;
import org.backplane.network.NetworkFilter;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Records the frames that its neighbours have taken. A thread writes them, and a host's disk that falls behind slows the
 * link. A file that cannot be written ends the record, not the chain.
 */
final class Pcap extends NetworkFilter {
    private static final Logger LOG = LoggerFactory.getLogger(Pcap.class);
    private static final int BACKLOG_BYTES = 4 << 20;

    static final class Backlog implements State {
        final HeldFrames unwritten = new HeldFrames();
    }

    private final Backlog state = new Backlog();
    private final DriverContext context;
    private final PcapFile file;
    private final Counter recorded;
    private final Semaphore work = new Semaphore(0);
    private final List<Runnable> whenWritten = new ArrayList<>();
    private @Nullable String failure;
    private boolean writing;
    private boolean suspended;
    private boolean leaving;

    /** At first, a predecessor may have refused a frame. */
    private boolean senderWaits = true;

    Pcap(DriverContext context) {
        super(context);
        this.context = context;
        file = new PcapFile(context);
        recorded = context.counter("frames recorded");
        context.thread("writer", this::writeBacklog);
        context.info("recording", () -> failure == null ? "yes" : "stopped: " + failure);
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    protected boolean receive(Direction direction, Frame frame) {
        // While the chain is suspended a neighbour may be handing over, and cannot wait.
        if (leaving || state.unwritten.bytes() >= (suspended ? 3 * BACKLOG_BYTES : BACKLOG_BYTES)) {
            senderWaits = true;
            return false;
        }
        boolean taken = pass(direction, frame);
        if (taken && failure == null) {
            if (state.unwritten.isEmpty()) {
                work.release();
            }
            state.unwritten.addLast(ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now()), frame);
        }
        return taken;
    }

    @Override
    public void restored() {
        state.unwritten.restored();
        work.release();
    }

    @Override
    public void suspend() {
        suspended = true;
    }

    @Override
    public void resume() {
        suspended = false;
    }

    /** The guest is kept out while {@link #powerOff} waits, so the writing is better done before. */
    @Override
    public boolean drain() {
        leaving = true;
        return isWritten();
    }

    /** So no copy of the machine writes these frames again. */
    @Override
    public void capture(Capture capture) {
        finishOnceWritten();
    }

    @Override
    public void powerOff() {
        finishOnceWritten();
    }

    private boolean isWritten() {
        return !writing && state.unwritten.isEmpty();
    }

    private void finishOnceWritten() {
        if (!isWritten()) {
            whenWritten.add(context.finishLater());
        }
    }

    private void writeBacklog() throws InterruptedException {
        work.acquire();
        List<HeldFrames.Held> frames = context.criticalSection().call(this::takeBacklog);
        try {
            file.write(frames);
            recorded.add(frames.size());
        } catch (IOException e) {
            context.criticalSection().run(() -> stop(String.valueOf(e.getMessage())));
        }
        context.criticalSection().run(this::written);
    }

    private List<HeldFrames.Held> takeBacklog() {
        writing = true;
        wakeSenders();
        return state.unwritten.removeAll();
    }

    private void stop(String why) {
        failure = why;
        state.unwritten.removeAll();
        wakeSenders();
        LOG.warn("{}/{} has stopped recording: {}", context.machineName(), context.name(), why);
    }

    private void written() {
        writing = false;
        if (state.unwritten.isEmpty()) {
            whenWritten.forEach(Runnable::run);
            whenWritten.clear();
        }
    }

    private void wakeSenders() {
        if (senderWaits) {
            senderWaits = false;
            wakeSender(Direction.OUT);
            wakeSender(Direction.IN);
        }
    }
}
