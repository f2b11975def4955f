package org.backplane.engine.soft.code;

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
        return new Tiers(HANDLERS, threshold, Runnable::run, capacity);
    }
}
