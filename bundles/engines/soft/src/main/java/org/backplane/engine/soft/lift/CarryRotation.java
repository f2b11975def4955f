package org.backplane.engine.soft.lift;

/** RCL and RCR, at run time: a rotation to the left of a value with the carry above it. Negative counts go right. */
public final class CarryRotation {
    private CarryRotation() {}

    public static long result(long value, long carry, int count, int bits) {
        int up = Math.floorMod(count, bits + 1);
        return up == 0 ? value : (value << 1 | carry) << (up - 1) | value >>> 1 >>> (bits - up);
    }

    public static boolean carry(long value, long carry, int count, int bits) {
        int up = Math.floorMod(count, bits + 1);
        return ((up == 0 ? carry : value >>> (bits - up)) & 1) != 0;
    }
}
