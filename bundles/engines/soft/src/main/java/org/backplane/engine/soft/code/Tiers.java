package org.backplane.engine.soft.code;

import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * How a CPU runs code.
 *
 * @param threshold how often a block is interpreted before it is translated; 0 for never
 * @param compiler generates the classes of regions
 */
public record Tiers(Handlers handlers, int threshold, Executor compiler) implements AutoCloseable {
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
