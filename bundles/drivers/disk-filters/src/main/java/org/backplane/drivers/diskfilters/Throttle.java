package org.backplane.drivers.diskfilters;

import org.backplane.api.block.BlockRequest;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Counter;
import org.backplane.api.state.State;
import org.backplane.block.BlockFilter;

/**
 * Lets each request go when its bytes and its turn have been paid for with time, in the order of their coming. What is
 * let go early because the chain is suspended is paid for afterwards.
 */
final class Throttle extends BlockFilter {
    private static final double NANOS_PER_SECOND = 1e9;

    /** The times up to which each budget is spent. */
    static final class Spent implements State {
        long bytesUntil;
        long requestsUntil;
    }

    private final Spent spent = new Spent();
    private final DriverContext context;
    private final double nanosPerByte;
    private final double nanosPerRequest;
    private final long burst;
    private final Counter delayed;

    Throttle(DriverContext context) {
        super(context);
        this.context = context;
        nanosPerByte = cost(context, ThrottleType.RATE);
        nanosPerRequest = cost(context, ThrottleType.IOPS);
        if (nanosPerByte == 0 && nanosPerRequest == 0) {
            throw new BadInputException("needs the key 'rate' or 'iops', as in rate=10M or iops=100");
        }
        burst = context.config().get(ThrottleType.BURST).toNanos();
        delayed = context.counter("delayed requests");
    }

    @Override
    public State state() {
        return spent;
    }

    @Override
    protected void submit(BlockRequest request) {
        long now = context.now();
        long bytes = request.buffers().isEmpty() ? 0 : request.length();
        spent.bytesUntil = spend(spent.bytesUntil, now, bytes * nanosPerByte);
        spent.requestsUntil = spend(spent.requestsUntil, now, nanosPerRequest);
        long turn = Math.max(spent.bytesUntil, spent.requestsUntil);
        if (turn > now) {
            delayed.increment();
        }
        at(turn, () -> pass(request));
    }

    @Override
    protected void requestsLost() {
        forgive();
    }

    @Override
    public void powerCut() {
        forgive();
    }

    private void forgive() {
        spent.bytesUntil = Math.min(spent.bytesUntil, context.now());
        spent.requestsUntil = Math.min(spent.requestsUntil, context.now());
    }

    /** Time that was not used is worth something, up to the burst. */
    private long spend(long until, long now, double nanos) {
        long from = Math.max(until, Math.max(now - burst, 0));
        return from + Math.min(Math.round(nanos), Long.MAX_VALUE - from);
    }

    private static double cost(DriverContext context, Key<Long> perSecond) {
        return context.config()
                .find(perSecond)
                .map(rate -> NANOS_PER_SECOND / rate)
                .orElse(0.0);
    }
}
