package org.backplane.drivers.network.switching;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.ConcurrentMap;
import java.util.function.LongSupplier;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Frame;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.network.SwitchPort;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Subnet;

/**
 * Joins a chain to its port. A sender only puts frames into the queues of other ports, and each machine empties its own
 * from a task, so no machine's section is ever entered from inside another's.
 */
final class SwitchDriver implements Driver, NetworkConnector, SwitchPort {
    /** So many frames are delivered before the machine's other tasks get their turn. */
    private static final int BATCH = 64;

    /** Frames that wait are the network's and not the machine's: a copy of the machine does not get them again. */
    static final class Memory implements State {
        /** As of the last suspension, so that a restored guest's address is given to nobody else. */
        final long[] leases = new long[Subnet.SIZE];
    }

    private final Memory memory = new Memory();
    private final DriverContext context;
    private final String switchName;
    private final Switch fabric;
    private final Port port;
    private final Link<NetworkPort> above;
    private final Task serve;
    private final Timer patience;
    private final Counter malformed;
    private boolean refusedOne = true;

    SwitchDriver(DriverContext context, ConcurrentMap<String, Object> estate, LongSupplier clock) {
        this.context = context;
        switchName = context.config().get(SwitchType.NAME);
        serve = context.task("serve", this::serve);
        patience = context.timer("patience", this::serve);
        malformed = context.counter("malformed frames");
        String portName = context.machineName() + "/" + context.name();
        synchronized (estate) {
            fabric = Switch.named(switchName, estate, clock);
            port = fabric.join(portName, serve, context.config().get(SwitchType.DHCP));
        }
        context.whenGone("port", () -> {
            synchronized (estate) {
                fabric.leave(port, serve);
            }
        });
        above = context.above(NetworkConnector.LUN, this);
        above.onChange(serve::schedule);
        context.offer(SwitchPort.class, this);
        context.info("waiting frames", () -> Integer.toString(waitingFrames()));
        context.info("dropped frames", () -> Long.toString(droppedFrames()));
    }

    @Override
    public State state() {
        return memory;
    }

    @Override
    public void suspend() {
        fabric.copyLeasesTo(memory.leases);
    }

    @Override
    public void restored() {
        fabric.honourLeases(memory.leases);
    }

    @Override
    public void resume() {
        serve.schedule();
    }

    @Override
    public boolean isLinkUp() {
        return true;
    }

    @Override
    public boolean receive(Frame frame) {
        try {
            long wait = fabric.forward(port, frame);
            if (wait > 0) {
                refusedOne = true;
                patience.armAfter(Duration.ofNanos(wait));
                return false;
            }
        } catch (MalformedException e) {
            malformed.increment();
            context.guestError("a frame is dropped: " + e.getMessage());
        }
        return true;
    }

    @Override
    public void peerHasRoom() {
        serve.schedule();
    }

    @Override
    public String switchName() {
        return switchName;
    }

    @Override
    public List<Station> stations() {
        return fabric.stationsAt(port);
    }

    @Override
    public int waitingFrames() {
        return fabric.locked(port::size);
    }

    @Override
    public long droppedFrames() {
        return fabric.locked(port::dropped);
    }

    private void serve() {
        deliver();
        NetworkPort card = above.peer();
        if (refusedOne && card != null) {
            refusedOne = false;
            patience.cancel();
            card.peerHasRoom();
        }
    }

    private void deliver() {
        for (int count = 0; count < BATCH; count++) {
            Frame frame = fabric.locked(port::first);
            NetworkPort card = above.peer();
            if (frame == null || (card != null && !card.receive(frame))) {
                return;
            }
            fabric.delivered(port);
        }
        serve.schedule();
    }
}
