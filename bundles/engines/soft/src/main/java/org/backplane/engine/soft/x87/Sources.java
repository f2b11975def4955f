package org.backplane.engine.soft.x87;

import org.backplane.engine.soft.ieee.Format;

/** Fetches the source operand of a load, a comparison or arithmetic. */
public final class Sources {
    private Sources() {}

    public static void register(X87 unit, int index) {
        unit.read(index, unit.source);
    }

    public static void single(X87 unit, long bits) {
        unit.source.setBinary(Format.SINGLE, bits);
    }

    public static void real(X87 unit, long bits) {
        unit.source.setBinary(Format.DOUBLE, bits);
    }

    public static void integer(X87 unit, long value) {
        unit.source.setInteger(value);
    }

    /** Packed BCD: 16 digits, and then two more and the sign. */
    public static void decimal(X87 unit, long low, int high) {
        long value = (high >> 4 & 15) * 10L + (high & 15);
        for (int position = 60; position >= 0; position -= 4) {
            value = value * 10 + (low >>> position & 15);
        }
        unit.source.set((high & 0x8000) != 0, 63, value, 0);
    }
}
