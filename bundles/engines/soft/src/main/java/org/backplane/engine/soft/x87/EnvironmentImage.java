package org.backplane.engine.soft.x87;

import java.nio.ByteBuffer;
import org.backplane.engine.soft.ieee.Real;

/**
 * One of the four layouts of FSTENV, which FSAVE follows with the registers. Each has seven fields.
 *
 * @param wide whether a field takes 32 bits and not 16
 * @param realMode whether pointers are linear addresses, as in real and virtual-8086 mode
 */
public record EnvironmentImage(boolean wide, boolean realMode) {
    private static final int TAG_VALID = 0;
    private static final int TAG_ZERO = 1;
    private static final int TAG_SPECIAL = 2;
    private static final int TAG_EMPTY = 3;
    private static final int RESERVED = 0xffff_0000;

    public void save(X87 unit, ByteBuffer out) {
        put(out, RESERVED | unit.controlWord());
        put(out, RESERVED | unit.statusWord());
        put(out, RESERVED | tagWord(unit));
        if (realMode) {
            putLinear(out, (unit.instructionSelector << 4) + (int) unit.instructionPointer, unit.opcode);
            putLinear(out, (unit.dataSelector << 4) + (int) unit.dataPointer, 0);
        } else {
            put(out, (int) unit.instructionPointer);
            put(out, unit.opcode << 16 | unit.instructionSelector);
            put(out, (int) unit.dataPointer);
            put(out, RESERVED | unit.dataSelector);
        }
    }

    public void restore(X87 unit, ByteBuffer in) {
        unit.setControlWord(get(in));
        unit.setStatusWord(get(in));
        int tags = get(in);
        unit.occupied = ~Integer.compress(tags & tags >> 1, 0x5555) & 0xff;
        int instruction = get(in);
        int afterInstruction = get(in);
        int data = get(in);
        int afterData = get(in);
        if (realMode) {
            unit.noteOpcode(afterInstruction);
            unit.noteInstruction(0, linear(instruction, afterInstruction));
            unit.noteOperand(0, linear(data, afterData));
        } else {
            unit.noteOpcode(afterInstruction >> 16);
            unit.noteInstruction(afterInstruction & 0xffff, Integer.toUnsignedLong(instruction));
            unit.noteOperand(afterData & 0xffff, Integer.toUnsignedLong(data));
        }
    }

    /** ST(0) to ST(7), ten bytes each. */
    public static void saveRegisters(X87 unit, ByteBuffer out) {
        for (int i = 0; i < 8; i++) {
            out.putLong(unit.significands[unit.physical(i)]).putChar((char) unit.exponents[unit.physical(i)]);
        }
    }

    public static void restoreRegisters(X87 unit, ByteBuffer in) {
        for (int i = 0; i < 8; i++) {
            unit.significands[unit.physical(i)] = in.getLong();
            unit.exponents[unit.physical(i)] = in.getChar();
        }
    }

    private static int tagWord(X87 unit) {
        int tags = 0;
        for (int register = 0; register < 8; register++) {
            unit.target.setExtended(unit.exponents[register], unit.significands[register]);
            int tag = switch (unit.target.kind) {
                case Real.NORMAL -> TAG_VALID;
                case Real.ZERO -> TAG_ZERO;
                default -> TAG_SPECIAL;
            };
            tags |= ((unit.occupied >> register & 1) != 0 ? tag : TAG_EMPTY) << (2 * register);
        }
        return tags;
    }

    private void putLinear(ByteBuffer out, int address, int opcode) {
        put(out, RESERVED | address);
        put(out, address >>> 16 << 12 | opcode);
    }

    private static long linear(int first, int second) {
        return Integer.toUnsignedLong(second >>> 12 << 16 | (first & 0xffff));
    }

    private void put(ByteBuffer out, int field) {
        if (wide) {
            out.putInt(field);
        } else {
            out.putChar((char) field);
        }
    }

    private int get(ByteBuffer in) {
        return wide ? in.getInt() : in.getChar();
    }
}
