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
     * Whether a magnitude goes up.
     *
     * @param kept the digits that stay
     * @param dropped those that go, as a binary fraction
     */
    boolean increments(boolean negative, long kept, long dropped) {
        if (this == NEAREST) {
            return dropped < 0 && (dropped != Long.MIN_VALUE || (kept & 1) != 0);
        }
        return dropped != 0 && this == (negative ? DOWN : UP);
    }
}
