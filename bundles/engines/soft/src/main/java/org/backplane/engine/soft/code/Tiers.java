package org.backplane.engine.soft.code;

import java.util.concurrent.Executor;

/**
 * How CPUs run code, and what all of them share for it.
 *
 * @param threshold how often a block is interpreted before it is translated; 0 for never
 * @param background generates the classes of regions, and drops the code of CPUs that are stopped
 * @param capacity the bound on one CPU's code, in units of about one decoded instruction; at it, everything is dropped
 */
public record Tiers(Handlers handlers, int threshold, Executor background, int capacity, CodeBudget budget) {
    /** About how many bytes a unit takes. */
    public static final int UNIT = 50;

    /** A C compiler with the kernel under it needs three quarters of this. */
    public static final int CAPACITY = 4_000_000;

    /** For a CPU that has its bound to itself. */
    public Tiers(Handlers handlers, int threshold, Executor background) {
        this(handlers, threshold, background, CAPACITY, new CodeBudget(Long.MAX_VALUE));
    }

    public static Tiers interpreting(Handlers handlers) {
        return translatingAtOnce(handlers, 0);
    }

    /** The CPU waits for each translation, so that a run is the same every time. */
    public static Tiers translatingAtOnce(Handlers handlers, int threshold) {
        return new Tiers(handlers, threshold, Runnable::run);
    }
}
