package org.backplane.engine.soft.system;

import java.util.Arrays;
import org.backplane.api.engine.CpuState;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Restart;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Slots;

/**
 * DR0 to DR7, and the debug exceptions. A page with a breakpoint stays out of the TLB, and an instruction that comes
 * near one is restarted to run on its own, so other code pays nothing.
 */
public final class DebugRegisters {
    private static final int BREAKPOINTS = 4;
    private static final int STATUS = 6;
    private static final int CONTROL = 7;

    private static final int STATUS_BREAKPOINTS = 0xf;
    private static final int STATUS_BD = 1 << 13;
    private static final int STATUS_BS = 1 << 14;
    private static final int STATUS_BT = 1 << 15;
    private static final long STATUS_WRITABLE = STATUS_BREAKPOINTS | STATUS_BD | STATUS_BS | STATUS_BT;
    private static final long STATUS_ALWAYS_SET = 0xffff_0ff0L;

    private static final long CONTROL_LOCAL = 0x155;
    private static final long CONTROL_GD = 1 << 13;
    private static final long CONTROL_WRITABLE = 0xffff_23ffL;
    private static final long CONTROL_ALWAYS_SET = 1 << 10;

    // The values of an R/W field.
    private static final int ON_EXECUTE = 0;
    private static final int ON_WRITE = 1;
    private static final int ON_PORT = 2;
    private static final int ON_ACCESS = 3;

    private final Processor cpu;
    private final long[] registers = new long[8];

    /** For each value of an R/W field, a bit for each enabled breakpoint that has it. */
    private final int[] enabled = new int[4];

    private boolean watchesCode;
    private boolean watchesData;

    /** The bits of DR6 for the trap that the current instruction has earned. */
    private int pending;

    /** The last instruction loaded SS, which puts debug exceptions off until after the next. */
    private boolean postponed;

    public DebugRegisters(Processor cpu) {
        this.cpu = cpu;
    }

    public long read(int number) {
        return registers[index(number)];
    }

    public void write(int number, long value) {
        int index = index(number);
        if (index >= STATUS && value >>> 32 != 0) {
            throw Fault.generalProtection();
        }
        registers[index] = withFixedBits(index, value);
        derive();
    }

    private static long withFixedBits(int index, long value) {
        return switch (index) {
            case STATUS -> (value & STATUS_WRITABLE) | STATUS_ALWAYS_SET;
            case CONTROL -> (value & CONTROL_WRITABLE) | CONTROL_ALWAYS_SET;
            default -> value;
        };
    }

    /** Whether the next instruction must run on its own. */
    public boolean needsStep() {
        return pending != 0;
    }

    /** Before an instruction that runs on its own: returns whether {@link #trap} comes in its place. */
    public boolean stopsInstruction() {
        if (!postponed && pending == 0 && watchesCode && !cpu.hasFlag(Rflags.RF)) {
            pending = matches(enabled[ON_EXECUTE], (cpu.rip + cpu.fetchBase) & cpu.addressMask, 1);
        }
        if (!postponed && pending != 0) {
            return true;
        }
        postponed = false;
        stepByFlags();
        return false;
    }

    /** After code has run without a fault. False on a triple fault. */
    public boolean trapIfDue() {
        return pending == 0 || postponed || trap();
    }

    /** Delivers the pending debug exception. False on a triple fault. */
    public boolean trap() {
        report(pending);
        pending = 0;
        return cpu.interrupts.external(Fault.DEBUG);
    }

    /** The current instruction has faulted, so it does not trap. */
    public void cancelTrap() {
        pending = 0;
    }

    /** Makes the single step depend on TF as it is now, which is how SYSCALL, SYSRET and INT behave. */
    void stepByFlags() {
        pending = (pending & ~STATUS_BS) | (cpu.hasFlag(Rflags.TF) ? STATUS_BS : 0);
    }

    /** INT1 takes a trap that MOV SS has put off along, since a second debug exception would wreck the first one's stack. */
    void mergeIntoInt1() {
        if ((pending & STATUS_BREAKPOINTS) != 0) {
            report(pending & STATUS_BREAKPOINTS);
        }
        pending = 0;
    }

    void postpone() {
        postponed = true;
    }

    /** A string instruction has turns left, which must not meet its instruction breakpoint again. */
    void interruptString() {
        if (watchesCode || pending != 0) {
            cpu.slots[Slots.CONTROL_FLAGS] |= Rflags.RF;
        }
    }

    void enterTask(boolean traps) {
        registers[CONTROL] &= ~CONTROL_LOCAL;
        pending |= traps ? STATUS_BT : 0;
        derive();
    }

    void notePort(int port, int size) {
        if (enabled[ON_PORT] != 0 && (cpu.cr4 & ControlBits.CR4_DE) != 0) {
            pending |= matches(enabled[ON_PORT], port, size);
        }
    }

    /** Whether every access to the page of a linear address must go through {@link #noteAccess}. */
    public boolean watchesPage(long address) {
        return watchesData && matches(onData(true), address & -SystemBus.PAGE_SIZE, SystemBus.PAGE_SIZE) != 0;
    }

    /** Whether a linear address is in a page that has an instruction breakpoint. If so, code there runs only step by step. */
    public boolean stepsThroughPage(long address) {
        boolean watched =
                watchesCode && matches(enabled[ON_EXECUTE], address & -SystemBus.PAGE_SIZE, SystemBus.PAGE_SIZE) != 0;
        if (watched && !cpu.stepping) {
            throw new Restart();
        }
        return watched;
    }

    public void noteAccess(long address, int size, boolean isWrite) {
        pending |= expectAccess(address, size, isWrite);
    }

    /** Restarts an instruction that is about to meet a data breakpoint, unless it runs on its own already. */
    public int expectAccess(long address, int size, boolean isWrite) {
        int hits = watchesData ? matches(onData(isWrite), address, size) : 0;
        if (hits != 0 && !cpu.stepping) {
            throw new Restart();
        }
        return hits;
    }

    public void save(CpuState state) {
        System.arraycopy(registers, 0, state.debugRegisters, 0, registers.length);
        state.pendingDebugTrap = pending;
        state.debugShadow = postponed;
    }

    public void load(CpuState state) {
        Arrays.setAll(registers, index -> withFixedBits(index, state.debugRegisters[index]));
        pending = state.pendingDebugTrap & (int) STATUS_WRITABLE;
        postponed = state.debugShadow;
        derive();
    }

    private void derive() {
        Arrays.fill(enabled, 0);
        for (int i = 0; i < BREAKPOINTS; i++) {
            if ((registers[CONTROL] >> (2 * i) & 3) != 0) {
                enabled[field(i) & 3] |= 1 << i;
                cpu.mmu.flushPage(registers[i]);
            }
        }
        watchesCode = enabled[ON_EXECUTE] != 0;
        watchesData = onData(true) != 0;
    }

    private int onData(boolean isWrite) {
        return enabled[ON_ACCESS] | (isWrite ? enabled[ON_WRITE] : 0);
    }

    /** Those of some breakpoints that overlap a range. */
    private int matches(int breakpoints, long address, int size) {
        int hits = 0;
        for (int i = 0; i < BREAKPOINTS; i++) {
            int length = switch (field(i) >> 2) {
                case 0 -> 1;
                case 1 -> 2;
                case 2 -> 8;
                default -> 4;
            };
            long distance = (registers[i] & -length) - address;
            hits |= distance > -length && distance < size ? 1 << i : 0;
        }
        return hits & breakpoints;
    }

    /** A breakpoint's LEN and R/W. */
    private int field(int breakpoint) {
        return (int) (registers[CONTROL] >> (16 + 4 * breakpoint)) & 0xf;
    }

    private void report(int causes) {
        registers[STATUS] = (registers[STATUS] & ~STATUS_BREAKPOINTS) | causes;
        registers[CONTROL] &= ~CONTROL_GD;
    }

    private int index(int number) {
        boolean isAlias = number == 4 || number == 5;
        if (isAlias && (cpu.cr4 & ControlBits.CR4_DE) != 0) {
            throw Fault.invalidOpcode();
        }
        cpu.requireKernel();
        if ((registers[CONTROL] & CONTROL_GD) != 0) {
            report(STATUS_BD);
            throw new Fault(Fault.DEBUG);
        }
        return isAlias ? number + 2 : number;
    }
}
