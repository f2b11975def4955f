package org.backplane.block;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.Consumer;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockPort;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A filter of a disk chain that changes nothing. Override {@link #submit} to see or change requests on their way down,
 * and {@link #completed} for answers on their way up.
 *
 * <p>A chain is suspended as a whole, and has no request open then. So a filter that holds requests back only with
 * {@link #at} has nothing to save, and nothing to do when it is removed or replaced. Any call to a neighbour may come
 * back into the filter before it returns.
 */
@ConsumerType
public abstract class BlockFilter implements Driver {
    private record Postponed(long time, long order, Runnable action) {}

    private final DriverContext context;
    private final Link<BlockPort> above;
    private final Link<BlockConnector> below;
    private final Timer timer;
    private final Map<BlockRequest, Consumer<BlockStatus>> ownRequests = new HashMap<>();
    private final Queue<Postponed> postponed =
            new PriorityQueue<>(Comparator.comparingLong(Postponed::time).thenComparingLong(Postponed::order));
    private long postponements;
    private boolean suspended = true;

    @SuppressWarnings("this-escape") // The core calls nothing before the instance is constructed.
    protected BlockFilter(DriverContext context) {
        this.context = context;
        above = context.above(BlockConnector.LUN, new Connector());
        below = context.below(BlockConnector.LUN, new Port());
        timer = context.timer("postponed requests", this::runDue);
        below.onChange(() -> {
            if (below.peer() == null) {
                loseRequests();
            }
            mediumChanged();
        });
    }

    /** A request from above, which must get one {@link #answer}: from here, or from {@link #completed}. */
    protected void submit(BlockRequest request) {
        pass(request);
    }

    /** The answer to a request that was {@linkplain #pass passed} on, or made before this filter was spliced in. */
    protected void completed(BlockRequest request, BlockStatus status) {
        answer(request, status);
    }

    /** What the side above finds in the drive. */
    protected @Nullable Medium medium() {
        BlockConnector connector = below.peer();
        return connector == null ? null : connector.medium();
    }

    /** The medium may have changed, or the chain has just been wired. An override must call this, which tells the side above. */
    protected void mediumChanged() {
        BlockPort port = above.peer();
        if (port != null) {
            port.mediumChanged();
        }
    }

    /** A driver below has failed or gone. Forget all open requests, and answer none: the side above is told next. */
    protected void requestsLost() {}

    /** The chain is coming to rest. From now until {@link #resumed}, hold no request back. */
    protected void suspended() {}

    protected void resumed() {}

    /** Hands a request on as it is. */
    protected final void pass(BlockRequest request) {
        BlockConnector connector = below.peer();
        if (connector == null) {
            route(request, BlockStatus.ERROR);
        } else {
            connector.submit(request);
        }
    }

    /** Sends a request of the filter's own making, whose answer goes to {@code done} alone. */
    protected final void send(BlockRequest request, Consumer<BlockStatus> done) {
        ownRequests.put(request, done);
        pass(request);
    }

    protected final void answer(BlockRequest request, BlockStatus status) {
        BlockPort port = above.peer();
        if (port != null) {
            port.completed(request, status);
        }
    }

    /**
     * Goes on with a request when the virtual clock has reached {@code time}, or sooner if the chain is suspended. Actions
     * run in the order of their times, and then of the calls. They are dropped when {@linkplain #requestsLost requests
     * are lost}.
     */
    protected final void at(long time, Runnable action) {
        if (postponed.isEmpty() && (suspended || time <= context.now())) {
            action.run();
        } else {
            postponed.add(new Postponed(time, postponements++, action));
            timer.armAt(postponed.element().time());
        }
    }

    protected final boolean isSuspended() {
        return suspended;
    }

    @Override
    public State state() {
        return State.NONE;
    }

    @Override
    public final void suspend() {
        suspended = true;
        runDue();
        suspended();
    }

    @Override
    public final void resume() {
        suspended = false;
        resumed();
    }

    private void runDue() {
        long now = context.now();
        while (!postponed.isEmpty() && (suspended || postponed.element().time() <= now)) {
            postponed.remove().action().run();
        }
        if (postponed.isEmpty()) {
            timer.cancel();
        } else {
            timer.armAt(postponed.element().time());
        }
    }

    private void route(BlockRequest request, BlockStatus status) {
        Consumer<BlockStatus> done = ownRequests.remove(request);
        if (done == null) {
            completed(request, status);
        } else {
            done.accept(status);
        }
    }

    private void loseRequests() {
        ownRequests.clear();
        postponed.clear();
        requestsLost();
        BlockPort port = above.peer();
        if (port != null) {
            port.requestsLost();
        }
    }

    private final class Connector implements BlockConnector {
        @Override
        public @Nullable Medium medium() {
            return BlockFilter.this.medium();
        }

        @Override
        public void submit(BlockRequest request) {
            BlockFilter.this.submit(request);
        }
    }

    private final class Port implements BlockPort {
        @Override
        public void completed(BlockRequest request, BlockStatus status) {
            route(request, status);
        }

        @Override
        public void mediumChanged() {
            BlockFilter.this.mediumChanged();
        }

        @Override
        public void requestsLost() {
            loseRequests();
        }
    }
}
