package org.backplane.engine.soft.code;

import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * How a CPU runs code.
 *
 * @param threshold how often a block is interpreted before it is translated; 0 for never
 * @param compiler generates the classes of regions
 * @param capacity the bound on all code, in units of about one decoded instruction; at it, everything is dropped
 */
public record Tiers(Handlers handlers, int threshold, Executor compiler, int capacity) implements AutoCloseable {
    /** A unit takes some 40 bytes. A C compiler with the kernel under it needs three quarters of this. */
    private static final int CAPACITY = 4_000_000;

    public Tiers(Handlers handlers, int threshold, Executor compiler) {
        this(handlers, threshold, compiler, CAPACITY);
    }

    public static Tiers interpreting(Handlers handlers) {
        return translatingAtOnce(handlers, 0);
    }

    /** The CPU waits for each translation, so that a run is the same every time. */
    public static Tiers translatingAtOnce(Handlers handlers, int threshold) {
        return new Tiers(handlers, threshold, Runnable::run);
    }

    public static Tiers translatingInBackground(Handlers handlers, int threshold, String machine) {
        return new Tiers(
                handlers,
                threshold,
                Executors.newSingleThreadExecutor(Thread.ofPlatform()
                        .daemon()
                        .name(machine + "/translator")
                        .factory()));
    }

    @Override
    public void close() {
        if (compiler instanceof ExecutorService service) {
            service.shutdownNow();
            service.close();
        }
    }
}
