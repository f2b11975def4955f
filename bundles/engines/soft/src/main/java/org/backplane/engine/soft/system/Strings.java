package org.backplane.engine.soft.system;

import org.backplane.engine.soft.cpu.LazyFlags;
import org.backplane.engine.soft.cpu.Mode;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.memory.HostMemory;
import org.backplane.engine.soft.memory.Mmu;

/** The string instructions. The registers always show how far one has come, so it can fault or stop after any element. */
public final class Strings {
    public static final int MOVE = 0;
    public static final int STORE = 1;
    public static final int LOAD = 2;
    public static final int COMPARE = 3;
    public static final int SCAN = 4;
    public static final int INPUT = 5;
    public static final int OUTPUT = 6;

    public static final int ONCE = 0;
    public static final int WHILE_EQUAL = 1;
    public static final int WHILE_NOT_EQUAL = 2;

    private Strings() {}

    /** Returns whether the instruction has stopped for the main loop's sake, and must run again. */
    public static boolean run(Processor cpu, int operation, int size, int addressSize, int segment, int repeat) {
        if (operation == INPUT || operation == OUTPUT) {
            Ports.check(cpu, (int) cpu.slots[Slots.RDX] & 0xffff, size);
        }
        if (repeat == ONCE) {
            element(cpu, operation, size, addressSize, segment);
            return false;
        }
        long count = cpu.slots[Slots.RCX] & Value.mask(addressSize);
        while (count != 0) {
            int done = operation <= STORE ? bulk(cpu, operation, size, addressSize, segment, count) : 0;
            if (done == 0) {
                element(cpu, operation, size, addressSize, segment);
                done = 1;
            }
            count -= done;
            cpu.setRegister(Slots.RCX, addressSize, count);
            boolean compares = operation == COMPARE || operation == SCAN;
            if (compares && (cpu.slots[Slots.FLAG_RESULT] == 0) != (repeat == WHILE_EQUAL)) {
                return false;
            }
            if (count != 0 && (cpu.attention || cpu.stepping)) {
                cpu.debugRegisters.interruptString();
                return true;
            }
        }
        return false;
    }

    /** Moves or stores as much as lies in the current pages of plain RAM, and returns how many elements that was. */
    private static int bulk(Processor cpu, int operation, int size, int addressSize, int segment, long count) {
        boolean plain = addressSize > 2 && segment < Segment.FS && segment != Segment.CS && new Mode(cpu.mode).isFlat();
        if (!plain || cpu.stepping || cpu.checksAlignment() || cpu.hasFlag(Rflags.DF)) {
            return 0;
        }
        long source = cpu.slots[Slots.RSI] & Value.mask(addressSize);
        long target = cpu.slots[Slots.RDI] & Value.mask(addressSize);
        int room = Math.min(
                Mmu.bytesLeftInPage(target), operation == MOVE ? Mmu.bytesLeftInPage(source) : Integer.MAX_VALUE);
        int fitting = room >> Integer.numberOfTrailingZeros(size);
        int elements = count < 0 ? fitting : (int) Math.min(count, fitting);
        int length = elements * size;
        long epoch = cpu.mmu.physical.epoch();
        long from = operation == MOVE ? cpu.mmu.hostAddress(source, false) : 0;
        long to = cpu.mmu.hostAddress(target, true);
        if (to == Mmu.NOT_DIRECT && length > 0) {
            cpu.mmu.checkWritable(target, length); // drops all the code in the way at once
        }
        boolean direct = from != Mmu.NOT_DIRECT && to != Mmu.NOT_DIRECT && cpu.mmu.physical.epoch() == epoch;
        if (elements == 0 || !direct || (to > from && to < from + length)) {
            return 0;
        }
        if (operation == MOVE) {
            HostMemory.copy(from, to, length);
            cpu.setRegister(Slots.RSI, addressSize, source + length);
        } else {
            HostMemory.fill(to, length, size, cpu.slots[Slots.RAX]);
        }
        cpu.setRegister(Slots.RDI, addressSize, target + length);
        return elements;
    }

    private static void element(Processor cpu, int operation, int size, int addressSize, int segment) {
        int port = (int) cpu.slots[Slots.RDX] & 0xffff;
        boolean hasSource = operation == MOVE || operation == LOAD || operation == COMPARE || operation == OUTPUT;
        boolean hasTarget = operation != LOAD && operation != OUTPUT;
        long value = hasSource
                ? cpu.mmu.read(address(cpu, segment, Slots.RSI, size, addressSize, false), size)
                : cpu.slots[Slots.RAX];
        long target = hasTarget
                ? address(cpu, Segment.ES, Slots.RDI, size, addressSize, operation != COMPARE && operation != SCAN)
                : 0;
        switch (operation) {
            case MOVE, STORE -> cpu.mmu.write(target, size, value);
            case LOAD -> cpu.setRegister(Slots.RAX, size, value);
            case OUTPUT -> cpu.bus.writePort(port, size, (int) value);
            case INPUT -> {
                cpu.mmu.checkWritable(target, size); // a port cannot be read twice
                cpu.mmu.write(target, size, cpu.bus.readPort(port, size));
            }
            default -> {
                long other = cpu.mmu.read(target, size);
                cpu.slots[Slots.FLAG_KIND] = LazyFlags.kind(LazyFlags.SUBTRACT, size);
                cpu.slots[Slots.FLAG_RESULT] = (value - other) & Value.mask(size);
                cpu.slots[Slots.FLAG_OPERAND] = other;
            }
        }
        int step = cpu.hasFlag(Rflags.DF) ? -size : size;
        if (hasSource) {
            cpu.setRegister(Slots.RSI, addressSize, cpu.slots[Slots.RSI] + step);
        }
        if (hasTarget) {
            cpu.setRegister(Slots.RDI, addressSize, cpu.slots[Slots.RDI] + step);
        }
    }

    private static long address(Processor cpu, int segment, int slot, int size, int addressSize, boolean forWriting) {
        return cpu.segments.address(segment, cpu.slots[slot] & Value.mask(addressSize), size, forWriting);
    }
}
