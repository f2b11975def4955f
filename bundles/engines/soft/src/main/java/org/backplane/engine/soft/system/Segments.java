package org.backplane.engine.soft.system;

import com.github.icedland.iced.x86.Mnemonic;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.memory.Mmu;
import org.backplane.engine.soft.memory.Privilege;

/** Segment registers and descriptor tables. */
public final class Segments {
    private static final int IN_LDT = 4;
    private static final long NOT_VISIBLE = -1;

    private final Processor cpu;

    public Segments(Processor cpu) {
        this.cpu = cpu;
    }

    static boolean isNull(int selector) {
        return (selector & 0xfffc) == 0;
    }

    /** The linear address of an access outside 64-bit mode, if the segment allows it. */
    public long linear(int number, long offset, int size, boolean forWriting) {
        Segment segment = cpu.segment(number);
        boolean isCode = segment.has(Segment.CODE);
        boolean allowed = !cpu.isProtected()
                || (segment.has(Segment.PRESENT)
                        && (forWriting
                                ? !isCode && segment.has(Segment.READ_WRITE)
                                : !isCode || segment.has(Segment.READ_WRITE)));
        if (!allowed || !isWithin(segment.attributes, segment.limit, offset, size)) {
            throw new Fault(number == Segment.SS ? Fault.STACK_FAULT : Fault.GENERAL_PROTECTION);
        }
        return (segment.base() + offset) & 0xffff_ffffL;
    }

    /** The linear address of an access in any mode. */
    long address(int number, long offset, int size, boolean forWriting) {
        if (cpu.is64Bit()) {
            return number >= Segment.FS ? offset + cpu.segment(number).base() : offset;
        }
        return linear(number, offset, size, forWriting);
    }

    static boolean isWithin(int attributes, long limit, long offset, int size) {
        long last = offset + size - 1;
        if ((attributes & (Segment.CODE | Segment.DOWN_CONFORMING)) == Segment.DOWN_CONFORMING) {
            return offset > limit && last <= ((attributes & Segment.BIG) != 0 ? Segment.FOUR_GIB_LIMIT : 0xffff);
        }
        return last <= limit || limit == Segment.FOUR_GIB_LIMIT;
    }

    public void checkFetch(long offset) {
        if (offset > cpu.cs.limit) {
            throw Fault.generalProtection();
        }
    }

    public void requireProtectedMode() {
        if (!cpu.isProtected()) {
            throw Fault.invalidOpcode();
        }
    }

    public int selector(int number) {
        return cpu.segment(number).selector;
    }

    /** MOV or POP to a segment register. */
    public void move(int number, int selector) {
        load(number, selector);
        cpu.interruptShadow |= number == Segment.SS;
    }

    /** Loads any segment register but CS. */
    public void load(int number, int selector) {
        if (!cpu.isProtected()) {
            loadReal(number, selector);
        } else if (number == Segment.SS) {
            commit(cpu.ss, selector, stackDescriptor(selector, cpu.cpl, cpu.is64Bit(), Fault.GENERAL_PROTECTION));
        } else if (isNull(selector)) {
            cpu.segment(number).set(selector, 0, 0, 0);
        } else {
            Descriptor descriptor = descriptor(selector, Fault.GENERAL_PROTECTION);
            if (!descriptor.isReadable() || !isVisible(selector, descriptor)) {
                throw Fault.about(Fault.GENERAL_PROTECTION, selector);
            }
            commit(cpu.segment(number), selector, present(selector, descriptor, Fault.SEGMENT_NOT_PRESENT));
        }
    }

    /** Real mode keeps the limit and the attributes, which is what "unreal mode" lives on. */
    public void loadReal(int number, int selector) {
        Segment segment = cpu.segment(number);
        segment.set(selector, (long) selector << 4, segment.limit, segment.attributes);
    }

    /** Checks a selector for SS at a privilege level. 64-bit code outside ring 3 may have a null one. */
    Descriptor stackDescriptor(int selector, int privilege, boolean for64Bit, int vector) {
        if (isNull(selector)) {
            if (!for64Bit || privilege == 3 || (selector & 3) != privilege) {
                throw new Fault(vector);
            }
            return nullStack(privilege);
        }
        Descriptor descriptor = descriptor(selector, vector);
        if ((selector & 3) != privilege || descriptor.privilege() != privilege || !descriptor.isWritable()) {
            throw Fault.about(vector, selector);
        }
        return present(selector, descriptor, Fault.STACK_FAULT);
    }

    static Descriptor nullStack(int privilege) {
        return new Descriptor((long) privilege << (40 + Segment.DPL_SHIFT));
    }

    /** The last of a descriptor's checks. It also sets the accessed bit, so that {@link #commit} cannot fault. */
    Descriptor present(int selector, Descriptor descriptor, int vector) {
        if (!descriptor.has(Segment.PRESENT)) {
            throw Fault.about(vector, selector);
        }
        if (!descriptor.has(Segment.NOT_SYSTEM) || descriptor.has(Segment.ACCESSED)) {
            return descriptor;
        }
        return setTypeBit(selector, descriptor, Segment.ACCESSED);
    }

    private Descriptor setTypeBit(int selector, Descriptor descriptor, int bit) {
        cpu.mmu.write(location(selector) + 5, 1, descriptor.attributes() | bit, Privilege.SUPERVISOR);
        return new Descriptor(descriptor.bits() | (long) bit << 40);
    }

    static void commit(Segment segment, int selector, Descriptor descriptor) {
        segment.set(selector, descriptor.base(), descriptor.limit(), descriptor.attributes());
    }

    /** Reads a selector's descriptor; one that is null or outside its table raises the given fault. */
    Descriptor descriptor(int selector, int vector) {
        if (!exists(selector, 8)) {
            throw Fault.about(vector, selector);
        }
        return new Descriptor(readSystem(location(selector), 8));
    }

    long readSystem(long address, int size) {
        return cpu.mmu.read(cpu.isLongMode() ? address : address & 0xffff_ffffL, size, Privilege.SUPERVISOR);
    }

    private boolean exists(int selector, int size) {
        long limit = (selector & IN_LDT) == 0 ? cpu.gdtLimit : cpu.ldtr.has(Segment.PRESENT) ? cpu.ldtr.limit : 0;
        return !isNull(selector) && (selector & ~7) + size - 1 <= limit;
    }

    private long location(int selector) {
        return ((selector & IN_LDT) == 0 ? cpu.gdtBase : cpu.ldtr.base()) + (selector & ~7);
    }

    private boolean isVisible(int selector, Descriptor descriptor) {
        return descriptor.isConformingCode() || descriptor.privilege() >= Math.max(cpu.cpl, selector & 3);
    }

    /** After a return to an outer level, no data segment register may still hold a segment of an inner one. */
    void dropInnerSegments() {
        for (int number = Segment.ES; number <= Segment.GS; number++) {
            Segment segment = cpu.segment(number);
            boolean conforming = segment.has(Segment.CODE) && segment.has(Segment.DOWN_CONFORMING);
            if (number != Segment.CS && number != Segment.SS && !conforming && segment.privilege() < cpu.cpl) {
                segment.set(0, segment.base(), segment.limit, 0);
            }
        }
    }

    public void loadTable(boolean isIdt, long address, int baseSize) {
        cpu.requireKernel();
        int limit = (int) cpu.mmu.read(address, 2);
        long base = cpu.mmu.read(address + 2, baseSize);
        if (!Mmu.isCanonical(base)) {
            throw Fault.generalProtection();
        }
        if (isIdt) {
            cpu.idtBase = base;
            cpu.idtLimit = limit;
        } else {
            cpu.gdtBase = base;
            cpu.gdtLimit = limit;
        }
    }

    public void storeTable(boolean isIdt, long address, int baseSize) {
        cpu.mmu.checkWritable(address, 2 + baseSize);
        cpu.mmu.write(address, 2, isIdt ? cpu.idtLimit : cpu.gdtLimit);
        cpu.mmu.write(address + 2, baseSize, isIdt ? cpu.idtBase : cpu.gdtBase);
    }

    public void loadLdt(int selector) {
        cpu.requireKernel();
        if (isNull(selector)) {
            cpu.ldtr.set(selector, 0, 0, 0);
        } else {
            loadSystem(cpu.ldtr, selector, Descriptor.LDT, Descriptor.LDT);
        }
    }

    public void loadTss(int selector) {
        cpu.requireKernel();
        loadSystem(cpu.tr, selector, Descriptor.TSS, cpu.isLongMode() ? Descriptor.TSS : Descriptor.TSS_16);
    }

    private void loadSystem(Segment register, int selector, int type, int otherType) {
        if ((selector & IN_LDT) != 0 || !exists(selector, cpu.isLongMode() ? 16 : 8)) {
            throw Fault.about(Fault.GENERAL_PROTECTION, selector);
        }
        Descriptor descriptor = descriptor(selector, Fault.GENERAL_PROTECTION);
        long base = descriptor.base() | (cpu.isLongMode() ? readSystem(location(selector) + 8, 4) << 32 : 0);
        if ((descriptor.type() != type && descriptor.type() != otherType) || !Mmu.isCanonical(base)) {
            throw Fault.about(Fault.GENERAL_PROTECTION, selector);
        }
        descriptor = present(selector, descriptor, Fault.SEGMENT_NOT_PRESENT);
        if (type == Descriptor.TSS) {
            descriptor = setTypeBit(selector, descriptor, Descriptor.TSS_BUSY);
        }
        register.set(selector, base, descriptor.limit(), descriptor.attributes());
    }

    /** The answer of LAR, LSL, VERR or VERW; negative if it is no. */
    public long examine(int mnemonic, int selector) {
        if (!exists(selector, 8)) {
            return NOT_VISIBLE;
        }
        Descriptor descriptor = descriptor(selector, Fault.GENERAL_PROTECTION);
        // One bit for each system type: those with a limit, and the gates that LAR also shows.
        int withLimit = cpu.isLongMode() ? 0x0a04 : 0x0a0e;
        int gates = cpu.isLongMode() ? 0x1000 : 0x1030;
        boolean applies = switch (mnemonic) {
            case Mnemonic.VERR -> descriptor.isReadable();
            case Mnemonic.VERW -> descriptor.isWritable();
            case Mnemonic.LSL -> descriptor.has(Segment.NOT_SYSTEM) || (withLimit >> descriptor.type() & 1) != 0;
            default -> descriptor.has(Segment.NOT_SYSTEM) || ((withLimit | gates) >> descriptor.type() & 1) != 0;
        };
        if (!applies || !isVisible(selector, descriptor)) {
            return NOT_VISIBLE;
        }
        return mnemonic == Mnemonic.LSL ? descriptor.limit() : descriptor.bits() >>> 32 & 0x00ff_ff00;
    }
}
