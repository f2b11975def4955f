package org.backplane.engine.soft.ir;

/**
 * Comparisons whose result is used as a number. Generated code calls these in place of branching itself: they share one
 * branch profile that has seen both outcomes, so HotSpot makes a conditional move and never a trap.
 */
public final class Comparisons {
    private Comparisons() {}

    public static long equal(long a, long b) {
        return a == b ? 1 : 0;
    }

    public static long notEqual(long a, long b) {
        return a != b ? 1 : 0;
    }

    public static long less(long a, long b) {
        return a < b ? 1 : 0;
    }

    public static long notLess(long a, long b) {
        return a >= b ? 1 : 0;
    }
}
