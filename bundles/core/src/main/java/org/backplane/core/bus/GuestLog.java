package org.backplane.core.bus;

import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs a guest's mistakes, in bursts that it cannot make fill the disk. */
public final class GuestLog implements Consumer<String> {
    private static final Logger LOG = LoggerFactory.getLogger("org.backplane.guest");
    private static final int LINES_PER_PERIOD = 20;
    private static final long PERIOD_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final String source;
    private final Consumer<String> observer;
    private long periodStart = System.nanoTime();
    private long linesInPeriod;

    /** @param observer hears of every mistake, logged or not */
    public GuestLog(String source, Consumer<String> observer) {
        this.source = source;
        this.observer = observer;
    }

    @Override
    public synchronized void accept(String message) {
        observer.accept(message);
        long now = System.nanoTime();
        if (now - periodStart >= PERIOD_NANOS) {
            if (linesInPeriod > LINES_PER_PERIOD) {
                LOG.info("{}: {} more mistakes were not logged", source, linesInPeriod - LINES_PER_PERIOD);
            }
            periodStart = now;
            linesInPeriod = 0;
        }
        if (++linesInPeriod <= LINES_PER_PERIOD) {
            LOG.info("{}: {}", source, message);
        }
    }
}
