package org.backplane.engine.soft.system;

import static org.backplane.engine.soft.cpu.ControlBits.CR0_AM;
import static org.backplane.engine.soft.cpu.ControlBits.CR0_CD;
import static org.backplane.engine.soft.cpu.ControlBits.CR0_ET;
import static org.backplane.engine.soft.cpu.ControlBits.CR0_NW;
import static org.backplane.engine.soft.cpu.ControlBits.CR0_PE;
import static org.backplane.engine.soft.cpu.ControlBits.CR0_PG;
import static org.backplane.engine.soft.cpu.ControlBits.CR0_WP;
import static org.backplane.engine.soft.cpu.ControlBits.CR4_FSGSBASE;
import static org.backplane.engine.soft.cpu.ControlBits.CR4_PAE;
import static org.backplane.engine.soft.cpu.ControlBits.EFER_LMA;
import static org.backplane.engine.soft.cpu.ControlBits.EFER_LME;
import static org.backplane.engine.soft.cpu.Fault.require;

import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.memory.Mmu;

/** CR0 to CR8. */
public final class ControlRegisters {
    static final long CR0_DEFINED = 0x3f | CR0_WP | CR0_AM | CR0_NW | CR0_CD | CR0_PG;
    static final long CR4_OFFERED = ControlBits.CR4_TSD
            | ControlBits.CR4_DE
            | ControlBits.CR4_PSE
            | CR4_PAE
            | ControlBits.CR4_MCE
            | ControlBits.CR4_PGE
            | ControlBits.CR4_PCE
            | ControlBits.CR4_OSFXSR
            | ControlBits.CR4_OSXMMEXCPT
            | CR4_FSGSBASE
            | ControlBits.CR4_SMEP
            | ControlBits.CR4_SMAP;
    private static final long CR4_PAGING =
            ControlBits.CR4_PSE | CR4_PAE | ControlBits.CR4_PGE | ControlBits.CR4_SMEP | ControlBits.CR4_SMAP;
    private static final long STATUS_WORD = 0xf;

    private final Processor cpu;

    public ControlRegisters(Processor cpu) {
        this.cpu = cpu;
    }

    public long read(int number) {
        cpu.requireKernel();
        return switch (number) {
            case 0 -> cpu.cr0;
            case 2 -> cpu.cr2;
            case 3 -> cpu.cr3;
            case 4 -> cpu.cr4;
            case 8 -> cpu.bus.taskPriority() >> 4;
            default -> throw Fault.invalidOpcode();
        };
    }

    public void write(int number, long value) {
        cpu.requireKernel();
        switch (number) {
            case 0 -> writeCr0(value);
            case 2 -> cpu.cr2 = value;
            case 3 -> loadCr3(value);
            case 4 -> writeCr4(value);
            case 8 -> {
                require(value >>> 4 == 0);
                cpu.bus.setTaskPriority((int) value << 4);
            }
            default -> throw Fault.invalidOpcode();
        }
    }

    public long statusWord() {
        return cpu.cr0;
    }

    /** LMSW, which can turn protection on but not off. */
    public void loadStatusWord(long value) {
        write(0, (cpu.cr0 & (~STATUS_WORD | CR0_PE)) | (value & STATUS_WORD));
    }

    /** Before an instruction that reads or writes the base of FS or GS. */
    public void checkSegmentBase(long base) {
        if ((cpu.cr4 & CR4_FSGSBASE) == 0) {
            throw Fault.invalidOpcode();
        }
        require(Mmu.isCanonical(base));
    }

    void loadCr3(long value) {
        require(value >>> Mmu.PHYSICAL_ADDRESS_BITS == 0);
        if (!cpu.isLongMode()) {
            loadPdptesIfUsed(cpu.cr0, value, cpu.cr4);
        }
        cpu.cr3 = value;
        cpu.mmu.flushAllButGlobal();
    }

    private void writeCr4(long value) {
        require((value & ~CR4_OFFERED) == 0 && (!cpu.isLongMode() || (value & CR4_PAE) != 0));
        if (((value ^ cpu.cr4) & CR4_PAGING) != 0) {
            if (!cpu.isLongMode()) {
                loadPdptesIfUsed(cpu.cr0, cpu.cr3, value);
            }
            cpu.mmu.flushAll();
        }
        cpu.cr4 = value;
    }

    private void loadPdptesIfUsed(long cr0, long cr3, long cr4) {
        if ((cr0 & CR0_PG) != 0 && (cr4 & CR4_PAE) != 0) {
            require(cpu.mmu.loadPdptes(cr3));
        }
    }

    private void writeCr0(long value) {
        boolean paging = (value & CR0_PG) != 0;
        boolean longMode = paging && (cpu.efer & EFER_LME) != 0;
        require(value >>> 32 == 0 && (value & (CR0_NW | CR0_CD)) != CR0_NW);
        require(paging ? (value & CR0_PE) != 0 : !cpu.is64Bit());
        require(!longMode || cpu.isLongMode() || ((cpu.cr4 & CR4_PAE) != 0 && !cpu.cs.has(Segment.LONG)));
        require(!longMode || cpu.isLongMode() || Descriptor.systemWidth(cpu.tr.attributes) == 4);
        if (!longMode && ((value ^ cpu.cr0) & (CR0_CD | CR0_NW | CR0_PG)) != 0) {
            loadPdptesIfUsed(value, cpu.cr3, cpu.cr4);
        }
        if (((value ^ cpu.cr0) & (CR0_PE | CR0_WP | CR0_PG)) != 0) {
            cpu.mmu.flushAll();
        }
        cpu.cr0 = (value & CR0_DEFINED) | CR0_ET;
        cpu.efer = (cpu.efer & ~EFER_LMA) | (longMode ? EFER_LMA : 0);
    }
}
