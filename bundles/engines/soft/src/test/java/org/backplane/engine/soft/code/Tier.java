package org.backplane.engine.soft.code;

import java.util.concurrent.Executor;

/** The ways to run code, in all of which a program must do the same. */
enum Tier {
    INTERPRETED(0),
    BLOCK_BY_BLOCK(1),
    IN_REGIONS(5);

    private static final Handlers HANDLERS = new Handlers();

    private final int threshold;

    Tier(int threshold) {
        this.threshold = threshold;
    }

    Tiers tiers() {
        return Tiers.translatingAtOnce(HANDLERS, threshold);
    }

    Tiers withCapacity(int capacity) {
        return with(Runnable::run, capacity, new CodeBudget(Long.MAX_VALUE));
    }

    Tiers with(Executor background, int capacity, CodeBudget budget) {
        return new Tiers(HANDLERS, threshold, background, capacity, budget);
    }
}
