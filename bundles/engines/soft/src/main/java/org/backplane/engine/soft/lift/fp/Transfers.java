package org.backplane.engine.soft.lift.fp;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ieee.Environment;
import org.backplane.engine.soft.memory.Access;
import org.backplane.engine.soft.simd.Mxcsr;
import org.backplane.engine.soft.x87.EnvironmentImage;
import org.backplane.engine.soft.x87.FxsaveImage;
import org.backplane.engine.soft.x87.Stores;
import org.backplane.engine.soft.x87.X87;

/**
 * What generated code calls to move more than a plain operand between the units and memory. Each transfer is whole or
 * does not happen. Addresses are linear, and a site is as in {@link Access}.
 */
public final class Transfers {
    private static final int FXSAVE_SIZE = 512;
    private static final int FIRST_X87_OPCODE = 0xd8;
    private static final int MOST_PREFIXES = 13;

    private Transfers() {}

    /** Stores the result of an x87 conversion, unless an exception has put an end to it. Memory faults either way. */
    public static void storeNumber(Processor cpu, long[] tlb, long address, int size, long low, long high, int site) {
        if (!Stores.isWanted(cpu.x87)) {
            Access.beginSlowly(cpu, address, size, site | Access.FOR_UPDATE);
            return;
        }
        switch (size) {
            case 2 -> Access.store16(cpu, tlb, address, low, site);
            case 4 -> Access.store32(cpu, tlb, address, low, site);
            case 8 -> Access.store64(cpu, tlb, address, low, site);
            default -> {
                Access.beginSlowly(cpu, address, size, site | Access.FOR_UPDATE);
                Access.store64(cpu, tlb, address, low, site);
                Access.store16(cpu, tlb, (address + 8) & cpu.addressMask, high, site);
            }
        }
    }

    /** Stores the bytes whose bit is set in the mask. */
    public static void storeMasked(Processor cpu, long address, int size, long low, long high, int mask, int site) {
        Access.beginSlowly(cpu, address, size, site | Access.FOR_UPDATE);
        for (int i = 0; i < size; i++) {
            if ((mask >> i & 1) != 0) {
                cpu.mmu.write((address + i) & cpu.addressMask, 1, (i < 8 ? low : high) >>> (8 * i));
            }
        }
    }

    /** Ends an x87 instruction. As on Intel's CPUs, its opcode is kept only if it has met an unmasked exception. */
    public static void noteInstruction(Processor cpu) {
        long offset = cpu.currentInstruction();
        cpu.x87.noteInstruction(cpu.cs.selector, offset);
        if (cpu.x87.hasPendingException()) {
            cpu.x87.noteOpcode(opcodeAt(cpu, cpu.fetchBase + offset));
        }
    }

    private static int opcodeAt(Processor cpu, long address) {
        long bytes = 0;
        for (int i = 0; i <= MOST_PREFIXES && (bytes & 0xf8) != FIRST_X87_OPCODE; i++) {
            bytes = cpu.mmu.read((address + i) & cpu.addressMask, 2);
        }
        return Character.reverseBytes((char) bytes);
    }

    public static void noteOperand(Processor cpu, int segment, long offset) {
        cpu.x87.noteOperand(cpu.segment(segment).selector, offset);
    }

    /** FNSTENV, or FNSAVE if the size leaves room for the registers. */
    public static void saveEnvironment(Processor cpu, long address, int size, boolean wide, int site) {
        Access.beginSlowly(cpu, address, size, site | Access.FOR_UPDATE);
        X87 unit = cpu.x87;
        ByteBuffer image = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
        new EnvironmentImage(wide, !cpu.isProtected()).save(unit, image);
        if (image.hasRemaining()) {
            EnvironmentImage.saveRegisters(unit, image);
            unit.initialize();
        } else {
            unit.setControlWord(unit.controlWord() | Environment.ALL_EXCEPTIONS);
        }
        for (int i = 0; i < size; i += 2) {
            cpu.mmu.write((address + i) & cpu.addressMask, 2, image.getChar(i));
        }
    }

    /** FLDENV and FRSTOR. */
    public static void restoreEnvironment(Processor cpu, long address, int size, boolean wide, int site) {
        Access.beginSlowly(cpu, address, size, site);
        ByteBuffer image = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
        for (int i = 0; i < size; i += 2) {
            image.putChar(i, (char) cpu.mmu.read((address + i) & cpu.addressMask, 2));
        }
        new EnvironmentImage(wide, !cpu.isProtected()).restore(cpu.x87, image);
        if (image.hasRemaining()) {
            EnvironmentImage.restoreRegisters(cpu.x87, image);
        }
    }

    public static void fxsave(Processor cpu, long[] tlb, long address, boolean wide, int site) {
        Access.beginSlowly(cpu, address, FXSAVE_SIZE, site | Access.FOR_UPDATE);
        long[] xmm = Arrays.copyOfRange(cpu.slots, Slots.XMM, Slots.REGISTER_COUNT);
        long[] words = FxsaveImage.save(cpu.x87, cpu.mxcsr, xmm, wide);
        for (int i = 0, count = fxsaveWords(cpu); i < count; i++) {
            Access.store64(cpu, tlb, (address + 8L * i) & cpu.addressMask, words[i], site);
        }
    }

    public static void fxrstor(Processor cpu, long[] tlb, long address, boolean wide, int site) {
        long[] words = new long[fxsaveWords(cpu)];
        for (int i = 0; i < words.length; i++) {
            words[i] = Access.load64(cpu, tlb, (address + 8L * i) & cpu.addressMask, site);
        }
        Access.load8(cpu, tlb, (address + FXSAVE_SIZE - 1) & cpu.addressMask, site);
        if (((int) words[FxsaveImage.MXCSR_WORD] & ~Mxcsr.WRITABLE) != 0) {
            throw Fault.generalProtection();
        }
        long[] xmm = new long[words.length - FxsaveImage.HEADER_WORDS];
        FxsaveImage.restore(cpu.x87, cpu.mxcsr, xmm, words, wide);
        System.arraycopy(xmm, 0, cpu.slots, Slots.XMM, xmm.length);
    }

    /** XMM8 to XMM15 take part only in 64-bit mode. */
    private static int fxsaveWords(Processor cpu) {
        return FxsaveImage.HEADER_WORDS + 2 * (cpu.is64Bit() ? 16 : 8);
    }
}
