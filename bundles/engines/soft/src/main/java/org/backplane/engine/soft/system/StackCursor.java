package org.backplane.engine.soft.system;

import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.memory.Mmu;
import org.backplane.engine.soft.memory.Privilege;

/** Pushes and pops on a stack that need not be the current one yet. RSP changes only at {@link #commit}. */
final class StackCursor {
    private final Processor cpu;
    private final Privilege privilege;
    private final int pointerSize;
    private final long base;
    private final long limit;
    private final int attributes;
    private long pointer;

    /** What a fault's error code names. */
    private int selector;

    private StackCursor(
            Processor cpu, Privilege privilege, boolean wide, long base, long limit, int attributes, long pointer) {
        this.cpu = cpu;
        this.privilege = privilege;
        this.pointerSize = wide ? 8 : (attributes & Segment.BIG) != 0 ? 4 : 2;
        this.base = base;
        this.limit = limit;
        this.attributes = attributes;
        this.pointer = pointer;
    }

    static StackCursor current(Processor cpu) {
        return at(cpu, cpu.slots[Slots.RSP]);
    }

    static StackCursor at(Processor cpu, long pointer) {
        return new StackCursor(
                cpu, cpu.mmu.privilege(), cpu.is64Bit(), cpu.ss.base(), cpu.ss.limit, cpu.ss.attributes, pointer);
    }

    /** The stack of an inner level outside long mode. */
    static StackCursor inner(Processor cpu, int selector, Descriptor segment, long pointer) {
        StackCursor stack = new StackCursor(
                cpu, Privilege.SUPERVISOR, false, segment.base(), segment.limit(), segment.attributes(), pointer);
        stack.selector = selector;
        return stack;
    }

    static StackCursor wide(Processor cpu, int level, long pointer) {
        return new StackCursor(cpu, level == 3 ? Privilege.USER : Privilege.SUPERVISOR, true, 0, 0, 0, pointer);
    }

    StackCursor push(int size, long value) {
        pointer -= size;
        cpu.mmu.write(top(size), size, value, privilege);
        return this;
    }

    long pop(int size) {
        long value = cpu.mmu.read(top(size), size, privilege);
        pointer += size;
        return value;
    }

    int popSelector(int size) {
        return (int) pop(size) & 0xffff;
    }

    StackCursor release(long bytes) {
        pointer += bytes;
        return this;
    }

    long pointer() {
        return pointer & Value.mask(pointerSize);
    }

    /** The pointer, under the bits of RSP that a narrow stack does not use. */
    long register() {
        return (cpu.slots[Slots.RSP] & ~Value.mask(pointerSize)) | pointer();
    }

    void commit() {
        cpu.setRegister(Slots.RSP, pointerSize, pointer);
    }

    private long top(int size) {
        if (pointerSize == 8 ? !Mmu.isCanonical(pointer) : !Segments.isWithin(attributes, limit, pointer(), size)) {
            throw Fault.about(Fault.STACK_FAULT, selector);
        }
        long address = pointerSize == 8 ? pointer : (base + pointer()) & 0xffff_ffffL;
        return privilege == Privilege.USER ? cpu.segments.aligned(address, size) : address;
    }
}
