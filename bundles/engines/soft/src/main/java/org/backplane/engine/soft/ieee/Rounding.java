package org.backplane.engine.soft.ieee;

/** A rounding mode, in the order of the RC field. */
public enum Rounding {
    NEAREST,
    DOWN,
    UP,
    TOWARD_ZERO;

    /** The mode that the low two bits select. */
    public static Rounding of(int field) {
        return switch (field & 3) {
            case 0 -> NEAREST;
            case 1 -> DOWN;
            case 2 -> UP;
            default -> TOWARD_ZERO;
        };
    }

    /**
     * 1 if a magnitude goes up, and else 0. To nearest that is a toss of a coin, so it takes no branch.
     *
     * @param kept the digits that stay
     * @param dropped those that go, as a binary fraction
     */
    int increment(boolean negative, long kept, long dropped) {
        if (this == NEAREST) {
            long withTieBroken = dropped | (kept & 1);
            return (int) ((withTieBroken & (withTieBroken - 1)) >>> 63);
        }
        return dropped != 0 && this == (negative ? DOWN : UP) ? 1 : 0;
    }
}
