package org.backplane.engine.soft.cpu;

import org.backplane.api.engine.CpuState;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.code.Calls;
import org.backplane.engine.soft.code.CodeBudget;
import org.backplane.engine.soft.code.CodeCache;
import org.backplane.engine.soft.code.Tiers;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.memory.Mmu;
import org.backplane.engine.soft.memory.Revocations;
import org.backplane.engine.soft.simd.Mxcsr;
import org.backplane.engine.soft.system.ControlRegisters;
import org.backplane.engine.soft.system.DebugRegisters;
import org.backplane.engine.soft.system.FarTransfers;
import org.backplane.engine.soft.system.Interrupts;
import org.backplane.engine.soft.system.Msrs;
import org.backplane.engine.soft.system.Segments;
import org.backplane.engine.soft.system.SystemCalls;
import org.backplane.engine.soft.x87.X87;

/**
 * One CPU's state and units. Only its own thread touches it, apart from the volatile fields. The public final fields are
 * what a {@link Helper} can ask for by type.
 */
public final class Processor {
    /** The most bytes that an instruction may have. */
    public static final int MAX_INSTRUCTION_LENGTH = 15;

    public final long[] slots = new long[Slots.COUNT];

    public final Segment es = new Segment(slots, Segment.ES);
    public final Segment cs = new Segment(slots, Segment.CS);
    public final Segment ss = new Segment(slots, Segment.SS);
    public final Segment ds = new Segment(slots, Segment.DS);
    public final Segment fs = new Segment(slots, Segment.FS);
    public final Segment gs = new Segment(slots, Segment.GS);
    public final Segment ldtr = new Segment(slots, Segment.LDTR);
    public final Segment tr = new Segment(slots, Segment.TR);
    private final Segment[] segmentsByNumber = {es, cs, ss, ds, fs, gs, ldtr, tr};

    public final X87 x87 = new X87();
    public final Mxcsr mxcsr = new Mxcsr();

    public final int index;
    public final Revocations revocations;
    public final Bus bus;
    public final Mmu mmu;
    public final CodeCache code;
    public final Segments segments;
    public final Interrupts interrupts;
    public final FarTransfers farTransfers;
    public final SystemCalls systemCalls;
    public final ControlRegisters controlRegisters;
    public final DebugRegisters debugRegisters;
    public final Msrs msrs;

    /** Valid between runs of code; within one, see {@link Slots#CODE_BASE}. */
    public long rip;

    public int cpl;
    public long cr0;
    public long cr2;
    public long cr3;
    public long cr4;
    public long efer;
    public long gdtBase;
    public int gdtLimit;
    public long idtBase;
    public int idtLimit;

    public CpuState.Activity activity = CpuState.Activity.RUNNING;
    public boolean interruptShadow;
    public boolean nmiBlocked;

    /** Whether one instruction is being run on its own. */
    public boolean stepping;

    /** How many frames of {@link Calls} are open. */
    public int callDepth;

    /** The bits of the current {@link Mode}, as of {@link #refreshMode}. */
    public int mode;

    /** The TLB of the current privilege, as of {@link #refreshMode}. */
    public long[] tlb;

    /** The base of CS where it counts, as of {@link #refreshMode}. */
    public long fetchBase;

    /** The bits that a linear address has, as of {@link #refreshMode}. */
    public long addressMask;

    /** Asks running code to return to the main loop soon. */
    public volatile boolean attention;

    public volatile boolean interruptPending;

    public Processor(int index, SystemBus bus, Tiers tiers, CodeBudget.Holder holder) {
        this.index = index;
        this.revocations = new Revocations(this);
        this.bus = new Bus(index, bus, revocations);
        this.mmu = new Mmu(this);
        this.tlb = mmu.currentTlb();
        this.code = new CodeCache(this, tiers, holder);
        this.segments = new Segments(this);
        this.interrupts = new Interrupts(this);
        this.farTransfers = new FarTransfers(this);
        this.systemCalls = new SystemCalls(this);
        this.controlRegisters = new ControlRegisters(this);
        this.debugRegisters = new DebugRegisters(this);
        this.msrs = new Msrs(this);
    }

    /** Derives what running code takes for granted. An instruction that changes any of it leaves for the main loop. */
    public void refreshMode() {
        mode = Mode.bitsOf(this);
        tlb = mmu.currentTlb();
        fetchBase = is64Bit() ? 0 : cs.base();
        addressMask = is64Bit() ? -1 : 0xffff_ffffL;
    }

    public Segment segment(int number) {
        return segmentsByNumber[number];
    }

    public boolean isLongMode() {
        return (efer & ControlBits.EFER_LMA) != 0;
    }

    public boolean is64Bit() {
        return isLongMode() && cs.has(Segment.LONG);
    }

    /** Whether selectors name descriptors: neither real mode nor virtual-8086 mode. */
    public boolean isProtected() {
        return (cr0 & ControlBits.CR0_PE) != 0 && !hasFlag(Rflags.VM);
    }

    /** Tests one of the flags that are not arithmetic. */
    public boolean hasFlag(long flag) {
        return (slots[Slots.CONTROL_FLAGS] & flag) != 0;
    }

    public void clearFlags(long flags) {
        slots[Slots.CONTROL_FLAGS] &= ~flags;
    }

    public int iopl() {
        return (int) (slots[Slots.CONTROL_FLAGS] >> Rflags.IOPL_SHIFT) & 3;
    }

    public long rflags() {
        return slots[Slots.CONTROL_FLAGS]
                | LazyFlags.all((int) slots[Slots.FLAG_KIND], slots[Slots.FLAG_RESULT], slots[Slots.FLAG_OPERAND]);
    }

    public void setRflags(long value) {
        slots[Slots.CONTROL_FLAGS] = (value & Rflags.DEFINED & ~Rflags.ARITHMETIC) | Rflags.ALWAYS_SET;
        slots[Slots.FLAG_KIND] = LazyFlags.kind(LazyFlags.EXPLICIT, 8);
        slots[Slots.FLAG_RESULT] = ~value & Rflags.ZF;
        slots[Slots.FLAG_OPERAND] = value;
    }

    /** Writes a general register as an instruction of that operand size does. */
    public void setRegister(int slot, int size, long value) {
        long mask = Value.mask(size);
        slots[slot] = (size >= 4 ? 0 : slots[slot] & ~mask) | (value & mask);
    }

    /** The address of the instruction that is running a faulting helper, or that has just faulted. */
    public long currentInstruction() {
        return (slots[Slots.CODE_BASE] + slots[Slots.INSTRUCTION]) & addressMask;
    }

    /** Makes a fault that comes now belong to the instruction at another address. */
    public void continueAt(long address) {
        rip = address;
        slots[Slots.CODE_BASE] = address;
        slots[Slots.INSTRUCTION] = 0;
    }

    public boolean checksAlignment() {
        return hasFlag(Rflags.AC) && cpl == 3 && (cr0 & ControlBits.CR0_AM) != 0;
    }

    public void requireKernel() {
        if (cpl != 0) {
            throw Fault.generalProtection();
        }
    }

    public boolean needsAttention() {
        return attention;
    }
}
