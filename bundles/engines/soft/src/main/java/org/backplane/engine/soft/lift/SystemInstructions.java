package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.ConditionCode;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.Register;
import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.memory.Mmu;
import org.backplane.engine.soft.system.ControlRegisters;
import org.backplane.engine.soft.system.Cpuid;
import org.backplane.engine.soft.system.DebugRegisters;
import org.backplane.engine.soft.system.Entropy;
import org.backplane.engine.soft.system.FlagInstructions;
import org.backplane.engine.soft.system.Interrupts;
import org.backplane.engine.soft.system.Msrs;
import org.backplane.engine.soft.system.Ports;
import org.backplane.engine.soft.system.SystemCalls;

/** Interrupts, system calls, ports, and the control, debug and model-specific registers. */
final class SystemInstructions {
    private static final Helper REQUIRE_KERNEL = Helper.checking(Processor.class, "requireKernel");
    private static final Helper SOFTWARE_INTERRUPT = Helper.clobbering(Interrupts.class, "software");
    private static final Helper HALT = Helper.faulting(Interrupts.class, "halt");
    private static final Helper CHECK_IOPL = Helper.checking(FlagInstructions.class, "checkIopl");
    private static final Helper CHECK_ACCESS_CONTROL = Helper.checking(FlagInstructions.class, "checkAccessControl");
    private static final Helper ENABLE = Helper.clobbering(FlagInstructions.class, "enableInterrupts");
    private static final Helper SYSCALL = Helper.clobbering(SystemCalls.class, "syscall");
    private static final Helper SYSRET = Helper.clobbering(SystemCalls.class, "sysret");
    private static final Helper SYSENTER = Helper.clobbering(SystemCalls.class, "sysenter");
    private static final Helper SYSEXIT = Helper.clobbering(SystemCalls.class, "sysexit");
    private static final Helper SWAPGS = Helper.clobbering(Msrs.class, "swapGs");
    private static final Helper RDMSR = Helper.faulting(Msrs.class, "read");
    private static final Helper WRMSR = Helper.clobbering(Msrs.class, "write");
    private static final Helper RDTSC = Helper.faulting(Msrs.class, "readTimeStamp");
    private static final Helper TSC_AUX = Helper.ordered(Msrs.class, "timeStampAuxiliary");
    private static final Helper READ_CR = Helper.faulting(ControlRegisters.class, "read");
    private static final Helper WRITE_CR = Helper.clobbering(ControlRegisters.class, "write");
    private static final Helper STATUS_WORD = Helper.ordered(ControlRegisters.class, "statusWord");
    private static final Helper LOAD_STATUS_WORD = Helper.clobbering(ControlRegisters.class, "loadStatusWord");
    private static final Helper CHECK_BASE = Helper.faulting(ControlRegisters.class, "checkSegmentBase");
    private static final Helper INVLPG = Helper.ordered(Mmu.class, "flushPage");
    private static final Helper READ_DR = Helper.faulting(DebugRegisters.class, "read");
    private static final Helper WRITE_DR = Helper.faulting(DebugRegisters.class, "write");
    private static final Helper CPUID = Helper.clobbering(Cpuid.class, "run");
    private static final Helper RDRAND = Helper.ordered(Entropy.class, "next");
    private static final Helper IN = Helper.faulting(Ports.class, "read");
    private static final Helper OUT = Helper.faulting(Ports.class, "write");

    private SystemInstructions() {}

    static boolean lift(Lifter x) {
        return liftEvents(x) || liftRegisters(x) || liftOthers(x);
    }

    private static boolean liftEvents(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.INT, Mnemonic.INT1, Mnemonic.INT3, Mnemonic.INTO -> {
                if (x.mnemonic() == Mnemonic.INTO) {
                    x.leaveIf(x.flags.condition(ConditionCode.NO), x.nextAddress());
                }
                x.leaveFor(x.call(SOFTWARE_INTERRUPT, x.constant(x.mnemonic()), x.immediate(), x.nextAddress()));
            }
            case Mnemonic.UD0, Mnemonic.UD1, Mnemonic.UD2 -> x.raise(Fault.INVALID_OPCODE);
            case Mnemonic.BOUND -> bound(x);
            case Mnemonic.HLT -> {
                x.call(HALT);
                x.leave();
            }
            case Mnemonic.CLI -> {
                x.call(CHECK_IOPL);
                x.ir.set(Slots.CONTROL_FLAGS, x.ir.get(Slots.CONTROL_FLAGS).and(~Rflags.IF));
            }
            case Mnemonic.STI -> x.leaveIf(x.call(ENABLE, x.parameter(Parameter.NEXT_OFFSET)), x.nextAddress());
            case Mnemonic.SYSCALL -> x.leaveFor(x.call(SYSCALL, x.nextAddress()));
            case Mnemonic.SYSRET, Mnemonic.SYSRETQ -> x.leaveFor(x.call(SYSRET, is(x, Mnemonic.SYSRETQ)));
            case Mnemonic.SYSENTER -> x.leaveFor(x.call(SYSENTER));
            case Mnemonic.SYSEXIT, Mnemonic.SYSEXITQ -> x.leaveFor(x.call(SYSEXIT, is(x, Mnemonic.SYSEXITQ)));
            default -> {
                return false;
            }
        }
        return true;
    }

    private static boolean liftRegisters(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.MOV -> {
                return move(x);
            }
            case Mnemonic.SMSW -> x.write(0, x.call(STATUS_WORD));
            case Mnemonic.LMSW, Mnemonic.CLTS -> {
                Value word = x.mnemonic() == Mnemonic.LMSW
                        ? privilegedWord(x)
                        : x.call(STATUS_WORD).and(~ControlBits.CR0_TS);
                x.call(LOAD_STATUS_WORD, word);
                x.leave();
            }
            case Mnemonic.RDMSR -> split(x, x.call(RDMSR, x.ir.get(Slots.RCX)));
            case Mnemonic.WRMSR -> {
                Value value =
                        x.ir.get(Slots.RDX).shiftLeft(32).or(x.ir.get(Slots.RAX).zeroExtend(4));
                x.call(WRMSR, x.ir.get(Slots.RCX), value);
                x.leave();
            }
            case Mnemonic.RDTSC -> split(x, x.call(RDTSC));
            case Mnemonic.RDTSCP -> {
                split(x, x.call(RDTSC));
                x.ir.set(Slots.RCX, x.call(TSC_AUX));
            }
            case Mnemonic.RDPMC -> x.raise(Fault.GENERAL_PROTECTION); // there are no counters
            case Mnemonic.SWAPGS -> x.call(SWAPGS);
            case Mnemonic.RDFSBASE, Mnemonic.RDGSBASE -> {
                x.call(CHECK_BASE, x.constant(0));
                x.write(0, x.ir.get(baseSlot(x.mnemonic() == Mnemonic.RDFSBASE)));
            }
            case Mnemonic.WRFSBASE, Mnemonic.WRGSBASE -> {
                x.call(CHECK_BASE, x.read(0));
                x.ir.set(baseSlot(x.mnemonic() == Mnemonic.WRFSBASE), x.read(0));
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    private static boolean liftOthers(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.IN -> {
                x.write(0, x.call(IN, x.read(1), x.constant(x.size(0))));
                x.leave();
            }
            case Mnemonic.OUT -> {
                x.call(OUT, x.read(0), x.constant(x.size(1)), x.read(1));
                x.leave();
            }
            case Mnemonic.CPUID -> {
                x.call(CPUID);
                x.leave(); // it serializes, so code that a device has written counts from here
            }
            case Mnemonic.RDRAND -> {
                x.write(0, x.call(RDRAND));
                x.flags.setAll(x.constant(Rflags.CF));
            }
            case Mnemonic.INVLPG -> {
                x.call(REQUIRE_KERNEL);
                boolean hasBase = !x.mode.is64Bit() || x.segment() >= Segment.FS;
                Value base = hasBase ? x.ir.get(Slots.SEGMENT_BASE + x.segment()) : x.constant(0);
                x.call(INVLPG, x.memory().offset().add(base).zeroExtend(x.mode.is64Bit() ? 8 : 4));
                x.leave();
            }
            case Mnemonic.STAC, Mnemonic.CLAC -> {
                x.call(CHECK_ACCESS_CONTROL);
                Value cleared = x.ir.get(Slots.CONTROL_FLAGS).and(~Rflags.AC);
                x.ir.set(Slots.CONTROL_FLAGS, cleared.or(x.mnemonic() == Mnemonic.STAC ? Rflags.AC : 0));
                x.leave();
            }
            case Mnemonic.INVD, Mnemonic.WBINVD -> x.call(REQUIRE_KERNEL);
            case Mnemonic.CLFLUSH -> x.memory().load(1);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static boolean move(Lifter x) {
        int target = x.registerKind(0);
        int source = x.registerKind(1);
        if (Register.isCR(source) || Register.isDR(source)) {
            x.write(0, x.call(Register.isCR(source) ? READ_CR : READ_DR, x.register(1)));
        } else if (Register.isCR(target) || Register.isDR(target)) {
            x.call(Register.isCR(target) ? WRITE_CR : WRITE_DR, x.register(0), x.read(1));
            x.leave();
        } else {
            return false;
        }
        return true;
    }

    private static void bound(Lifter x) {
        int size = x.size(0);
        Value index = x.read(0).signExtend(size);
        Value lower = x.memory().load(size).signExtend(size);
        Value upper = x.memory().plus(size).load(size).signExtend(size);
        x.raiseIf(index.isLess(lower).or(upper.isLess(index)), Fault.BOUND_RANGE);
    }

    private static void split(Lifter x, Value value) {
        x.ir.set(Slots.RAX, value.zeroExtend(4));
        x.ir.set(Slots.RDX, value.shiftRight(32));
    }

    private static int baseSlot(boolean isFs) {
        return Slots.SEGMENT_BASE + (isFs ? Segment.FS : Segment.GS);
    }

    private static Value is(Lifter x, int mnemonic) {
        return x.constant(x.mnemonic() == mnemonic ? 1 : 0);
    }

    /** The first operand. User code faults for its privilege before memory is touched. */
    static Value privilegedWord(Lifter x) {
        x.call(REQUIRE_KERNEL);
        return x.read(0).zeroExtend(2);
    }
}
