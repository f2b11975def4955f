package org.backplane.engine.soft.system;

import static org.backplane.engine.soft.cpu.Fault.require;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.backplane.api.board.LocalApic;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.memory.Mmu;

/** The model-specific registers. The time stamp counter is the virtual clock, at 1 GHz, plus an offset. */
public final class Msrs {
    private static final int IA32_TIME_STAMP_COUNTER = 0x10;
    private static final int IA32_PLATFORM_ID = 0x17;
    private static final int IA32_FEATURE_CONTROL = 0x3a;
    private static final int IA32_TSC_ADJUST = 0x3b;
    private static final int IA32_SPEC_CTRL = 0x48;
    private static final int IA32_PRED_CMD = 0x49;
    private static final int IA32_BIOS_SIGN_ID = 0x8b;
    private static final int IA32_ARCH_CAPABILITIES = 0x10a;
    private static final int IA32_SYSENTER_CS = 0x174;
    private static final int IA32_SYSENTER_ESP = 0x175;
    private static final int IA32_SYSENTER_EIP = 0x176;
    private static final int IA32_MCG_CAP = 0x179;
    private static final int IA32_MCG_STATUS = 0x17a;
    private static final int IA32_MISC_ENABLE = 0x1a0;
    private static final int IA32_DEBUGCTL = 0x1d9;
    private static final int IA32_PAT = 0x277;
    private static final int IA32_EFER = 0xc000_0080;
    private static final int IA32_STAR = 0xc000_0081;
    private static final int IA32_LSTAR = 0xc000_0082;
    private static final int IA32_CSTAR = 0xc000_0083;
    private static final int IA32_FMASK = 0xc000_0084;
    private static final int IA32_FS_BASE = 0xc000_0100;
    private static final int IA32_GS_BASE = 0xc000_0101;
    private static final int IA32_KERNEL_GS_BASE = 0xc000_0102;
    private static final int IA32_TSC_AUX = 0xc000_0103;

    /** The registers that a saved state lists. */
    private static final int[] SAVED = IntStream.concat(
                    IntStream.of(
                            IA32_TSC_ADJUST,
                            IA32_SPEC_CTRL,
                            IA32_SYSENTER_CS,
                            IA32_SYSENTER_ESP,
                            IA32_SYSENTER_EIP,
                            IA32_MISC_ENABLE,
                            IA32_PAT,
                            IA32_STAR,
                            IA32_LSTAR,
                            IA32_CSTAR,
                            IA32_FMASK,
                            IA32_KERNEL_GS_BASE,
                            IA32_TSC_AUX),
                    Mtrrs.indexes())
            .toArray();

    /**
     * This CPU does not speculate, and says so with every bit that Intel has for it: RDCL_NO, IBRS_ALL,
     * SKIP_L1DFL_VMENTRY, SSB_NO, MDS_NO, IF_PSCHANGE_MC_NO, TAA_NO, SBDR_SSDP_NO, FBSDP_NO, PSDP_NO, BHI_NO, PBRSB_NO,
     * GDS_NO, RFDS_NO and ITS_NO.
     */
    private static final long NO_SPECULATION = 0x4000_0000_0d10_e17bL;

    static final long EFER_WRITABLE = ControlBits.EFER_SCE | ControlBits.EFER_LME | ControlBits.EFER_NXE;

    private static final long FEATURE_CONTROL_LOCKED = 1;
    private static final long FAST_STRINGS = 1;
    private static final long PAT_AFTER_RESET = 0x0007_0406_0007_0406L;

    private final Processor cpu;
    private final Mtrrs mtrrs = new Mtrrs();

    long star;
    long longTarget;
    long flagMask;
    long enterSelector;
    long enterStack;
    long enterTarget;
    private long compatibilityTarget;
    private long kernelGsBase;
    private long tscOffset;
    private long tscAdjust;
    private long tscAuxiliary;
    private long speculationControl;
    private long miscEnable;
    private long pat;

    public Msrs(Processor cpu) {
        this.cpu = cpu;
    }

    public long readTimeStamp() {
        if ((cpu.cr4 & ControlBits.CR4_TSD) != 0) {
            cpu.requireKernel();
        }
        return cpu.bus.now() + tscOffset;
    }

    public long timeStampAuxiliary() {
        return tscAuxiliary;
    }

    public void swapGs() {
        cpu.requireKernel();
        long base = cpu.gs.base();
        cpu.gs.setBase(kernelGsBase);
        kernelGsBase = base;
    }

    public long read(int index) {
        cpu.requireKernel();
        return get(index);
    }

    public void write(int index, long value) {
        cpu.requireKernel();
        switch (index) {
            case IA32_TIME_STAMP_COUNTER -> adjustTimeStamp(value - readTimeStamp());
            case IA32_TSC_ADJUST -> adjustTimeStamp(value - tscAdjust);
            case IA32_EFER -> writeEfer(value);
            case LocalApic.IA32_APIC_BASE -> require(cpu.bus.writeApicMsr(index, value));
            case LocalApic.IA32_TSC_DEADLINE ->
                require(cpu.bus.writeApicMsr(index, value == 0 ? 0 : onVirtualClock(value)));
            case IA32_FS_BASE -> cpu.fs.setBase(canonical(value));
            case IA32_GS_BASE -> cpu.gs.setBase(canonical(value));
            case IA32_SYSENTER_ESP, IA32_SYSENTER_EIP, IA32_LSTAR, IA32_CSTAR, IA32_KERNEL_GS_BASE ->
                require(set(index, canonical(value)));
            case IA32_PRED_CMD, IA32_BIOS_SIGN_ID -> {} // there is neither a predictor nor microcode
            case IA32_DEBUGCTL, IA32_MCG_STATUS -> require(value == 0);
            default -> {
                if (Mtrrs.has(index)) {
                    Mtrrs.check(index, value);
                }
                require(set(index, value));
            }
        }
    }

    static boolean isSaved(int index) {
        return Arrays.stream(SAVED).anyMatch(saved -> saved == index);
    }

    public void save(CpuState state) {
        state.tscOffset = tscOffset;
        for (int index : SAVED) {
            state.msrs.add(new CpuState.Msr(index, get(index)));
        }
    }

    public void load(CpuState state) {
        tscOffset = state.tscOffset;
        for (int index : SAVED) {
            set(index, index == IA32_PAT ? PAT_AFTER_RESET : index == IA32_MISC_ENABLE ? FAST_STRINGS : 0);
        }
        for (CpuState.Msr msr : state.msrs) {
            set(msr.index(), msr.value());
        }
    }

    private long get(int index) {
        return switch (index) {
            case IA32_TIME_STAMP_COUNTER -> cpu.bus.now() + tscOffset;
            case IA32_PLATFORM_ID, IA32_BIOS_SIGN_ID, IA32_DEBUGCTL -> 0;
            case IA32_MCG_CAP, IA32_MCG_STATUS -> 0; // machine checks, with no bank that could report one
            case LocalApic.IA32_APIC_BASE -> cpu.bus.readApicMsr(index);
            case LocalApic.IA32_TSC_DEADLINE -> {
                long deadline = cpu.bus.readApicMsr(index);
                yield deadline == 0 ? 0 : deadline + tscOffset;
            }
            case IA32_FEATURE_CONTROL -> FEATURE_CONTROL_LOCKED;
            case IA32_TSC_ADJUST -> tscAdjust;
            case IA32_SPEC_CTRL -> speculationControl;
            case IA32_ARCH_CAPABILITIES -> NO_SPECULATION;
            case IA32_SYSENTER_CS -> enterSelector;
            case IA32_SYSENTER_ESP -> enterStack;
            case IA32_SYSENTER_EIP -> enterTarget;
            case IA32_MISC_ENABLE -> miscEnable;
            case IA32_PAT -> pat;
            case IA32_EFER -> cpu.efer;
            case IA32_STAR -> star;
            case IA32_LSTAR -> longTarget;
            case IA32_CSTAR -> compatibilityTarget;
            case IA32_FMASK -> flagMask;
            case IA32_FS_BASE -> cpu.fs.base();
            case IA32_GS_BASE -> cpu.gs.base();
            case IA32_KERNEL_GS_BASE -> kernelGsBase;
            case IA32_TSC_AUX -> tscAuxiliary;
            case Mtrrs.IA32_MTRRCAP -> Mtrrs.CAPABILITIES;
            default -> {
                require(Mtrrs.has(index));
                yield mtrrs.get(index);
            }
        };
    }

    /** Stores one of the saved registers, and says whether it was one. */
    private boolean set(int index, long value) {
        switch (index) {
            case IA32_TSC_ADJUST -> tscAdjust = value;
            case IA32_SPEC_CTRL -> speculationControl = value;
            case IA32_SYSENTER_CS -> enterSelector = value;
            case IA32_SYSENTER_ESP -> enterStack = value;
            case IA32_SYSENTER_EIP -> enterTarget = value;
            case IA32_MISC_ENABLE -> miscEnable = value;
            case IA32_PAT -> pat = value;
            case IA32_STAR -> star = value;
            case IA32_LSTAR -> longTarget = value;
            case IA32_CSTAR -> compatibilityTarget = value;
            case IA32_FMASK -> flagMask = value & 0xffff_ffffL;
            case IA32_KERNEL_GS_BASE -> kernelGsBase = value;
            case IA32_TSC_AUX -> tscAuxiliary = value & 0xffff_ffffL;
            default -> {
                if (!Mtrrs.has(index)) {
                    return false;
                }
                mtrrs.set(index, value);
            }
        }
        return true;
    }

    private void adjustTimeStamp(long by) {
        tscOffset += by;
        tscAdjust += by;
    }

    /** A deadline that has passed becomes the earliest there is, and one beyond the clock's range the latest. */
    private long onVirtualClock(long deadline) {
        long now = cpu.bus.now();
        if (Long.compareUnsigned(deadline, now + tscOffset) <= 0) {
            return 1;
        }
        long due = deadline - tscOffset;
        return due > now ? due : Long.MAX_VALUE;
    }

    private void writeEfer(long value) {
        require((value & ~(EFER_WRITABLE | ControlBits.EFER_LMA)) == 0);
        require((cpu.cr0 & ControlBits.CR0_PG) == 0 || ((value ^ cpu.efer) & ControlBits.EFER_LME) == 0);
        cpu.efer = (cpu.efer & ControlBits.EFER_LMA) | (value & EFER_WRITABLE);
        cpu.mmu.flushAll();
    }

    private static long canonical(long address) {
        require(Mmu.isCanonical(address));
        return address;
    }
}
