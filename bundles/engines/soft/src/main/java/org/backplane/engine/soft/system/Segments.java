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
    private static final int REAL_MODE_DATA =
            Segment.PRESENT | Segment.NOT_SYSTEM | Segment.READ_WRITE | Segment.ACCESSED;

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
        if (!cpu.is64Bit()) {
            return aligned(linear(number, offset, size, forWriting), size);
        }
        return aligned(number >= Segment.FS ? offset + cpu.segment(number).base() : offset, size);
    }

    /** Returns a linear address, unless ring 3 has asked for alignment checks and it fails that of a power of two. */
    public long aligned(long address, int alignment) {
        if ((address & (alignment - 1)) != 0 && cpu.checksAlignment()) {
            throw new Fault(Fault.ALIGNMENT_CHECK);
        }
        return address;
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
        if (number == Segment.SS) {
            cpu.interruptShadow = true;
            cpu.debugRegisters.postpone();
        }
    }

    /** Loads any segment register but CS. */
    public void load(int number, int selector) {
        if (!cpu.isProtected()) {
            loadReal(number, selector);
        } else if (number == Segment.SS) {
            commit(cpu.ss, selector, stackDescriptor(selector, cpu.cpl, cpu.is64Bit(), Fault.GENERAL_PROTECTION));
        } else {
            loadData(cpu.segment(number), selector, Fault.GENERAL_PROTECTION);
        }
    }

    void loadData(Segment segment, int selector, int vector) {
        if (isNull(selector)) {
            loadNull(segment, selector);
            return;
        }
        Descriptor descriptor = descriptor(selector, vector);
        if (!descriptor.isReadable() || !isVisible(selector, descriptor)) {
            throw Fault.about(vector, selector);
        }
        commit(segment, selector, present(selector, descriptor, Fault.SEGMENT_NOT_PRESENT));
    }

    /** Makes a segment unusable. Its limit stays, for real mode to find. */
    static void loadNull(Segment segment, int selector) {
        segment.set(selector, 0, segment.limit, 0);
    }

    /** Real mode keeps the limit and the attributes, which is what "unreal mode" lives on. */
    public void loadReal(int number, int selector) {
        Segment segment = cpu.segment(number);
        int attributes = segment.has(Segment.PRESENT) ? segment.attributes : REAL_MODE_DATA;
        segment.set(selector, (long) selector << 4, segment.limit, attributes);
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
        writeType(selector, descriptor.attributes() | Segment.ACCESSED);
        return new Descriptor(descriptor.bits() | (long) Segment.ACCESSED << 40);
    }

    void markBusy(int tssSelector, boolean busy) {
        int available = (int) readSystem(location(tssSelector) + 5, 1) & ~Descriptor.TSS_BUSY;
        writeType(tssSelector, busy ? available | Descriptor.TSS_BUSY : available);
    }

    private void writeType(int selector, int attributes) {
        cpu.mmu.write(wrapped(location(selector) + 5), 1, attributes, Privilege.SUPERVISOR);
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

    /** The same for a descriptor that may only be in the GDT. */
    Descriptor globalDescriptor(int selector, int vector) {
        if ((selector & IN_LDT) != 0) {
            throw Fault.about(vector, selector);
        }
        return descriptor(selector, vector);
    }

    /** Bits 32 to 63 of the address in a system descriptor of long mode, which has 16 bytes. */
    long upperHalf(int selector) {
        if (exists(selector, 16)) {
            Descriptor rest = new Descriptor(readSystem(location(selector) + 8, 8));
            if (rest.type() == 0) {
                return rest.bits() << 32;
            }
        }
        throw Fault.about(Fault.GENERAL_PROTECTION, selector);
    }

    long readSystem(long address, int size) {
        return cpu.mmu.read(wrapped(address), size, Privilege.SUPERVISOR);
    }

    private long wrapped(long address) {
        return cpu.isLongMode() ? address : address & 0xffff_ffffL;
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
        loadLdt(selector, Fault.GENERAL_PROTECTION, Fault.SEGMENT_NOT_PRESENT);
    }

    void loadLdt(int selector, int vectorIfWrong, int vectorIfAbsent) {
        if (isNull(selector)) {
            loadNull(cpu.ldtr, selector);
            return;
        }
        Descriptor descriptor = globalDescriptor(selector, vectorIfWrong);
        if (descriptor.type() != Descriptor.LDT) {
            throw Fault.about(vectorIfWrong, selector);
        }
        long base = systemBase(selector, present(selector, descriptor, vectorIfAbsent));
        cpu.ldtr.set(selector, base, descriptor.limit(), descriptor.attributes());
    }

    public void loadTss(int selector) {
        cpu.requireKernel();
        Descriptor descriptor = globalDescriptor(selector, Fault.GENERAL_PROTECTION);
        if (cpu.isLongMode() ? descriptor.type() != Descriptor.TSS : !descriptor.isTss(false)) {
            throw Fault.about(Fault.GENERAL_PROTECTION, selector);
        }
        long base = systemBase(selector, present(selector, descriptor, Fault.SEGMENT_NOT_PRESENT));
        markBusy(selector, true);
        cpu.tr.set(selector, base, descriptor.limit(), descriptor.attributes() | Descriptor.TSS_BUSY);
    }

    private long systemBase(int selector, Descriptor descriptor) {
        long base = descriptor.base() | (cpu.isLongMode() ? upperHalf(selector) : 0);
        if (!Mmu.isCanonical(base)) {
            throw Fault.about(Fault.GENERAL_PROTECTION, selector);
        }
        return base;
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
