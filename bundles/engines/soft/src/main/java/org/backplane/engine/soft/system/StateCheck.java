package org.backplane.engine.soft.system;

import static org.backplane.engine.soft.cpu.ControlBits.CR0_PE;
import static org.backplane.engine.soft.cpu.ControlBits.CR0_PG;
import static org.backplane.engine.soft.cpu.ControlBits.CR4_PAE;
import static org.backplane.engine.soft.cpu.ControlBits.EFER_LMA;
import static org.backplane.engine.soft.cpu.ControlBits.EFER_LME;

import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.memory.Mmu;

/** Refuses a state that uses what this CPU lacks, or whose mode contradicts itself. Anything else at worst faults. */
public final class StateCheck {
    private static final long WORD = 0xffff;

    private StateCheck() {}

    /** Throws a {@link BadInputException} that names the first thing that is wrong. */
    public static void check(CpuState state) {
        onlyBits("CR0", state.cr0, ControlRegisters.CR0_DEFINED);
        onlyBits("CR3", state.cr3, (1L << Mmu.PHYSICAL_ADDRESS_BITS) - 1);
        onlyBits("CR4", state.cr4, ControlRegisters.CR4_OFFERED);
        onlyBits("EFER", state.efer, Msrs.EFER_WRITABLE | EFER_LMA);
        onlyBits("the GDT's limit", state.gdtr.limit(), WORD);
        onlyBits("the IDT's limit", state.idtr.limit(), WORD);
        for (CpuState.Segment segment :
                List.of(state.es, state.cs, state.ss, state.ds, state.fs, state.gs, state.ldtr, state.tr)) {
            onlyBits("a selector", segment.selector(), WORD);
            onlyBits("a segment's attributes", segment.attributes(), WORD);
        }
        for (CpuState.Msr msr : state.msrs) {
            require(Msrs.isSaved(msr.index()), "it has no MSR 0x" + Integer.toHexString(msr.index()) + " to load");
        }
        require(state.pdptes.length == 0 || state.pdptes.length == 4, "there are " + state.pdptes.length + " PDPTEs");
        checkMode(state);
    }

    private static void checkMode(CpuState state) {
        boolean protection = (state.cr0 & CR0_PE) != 0;
        boolean paging = (state.cr0 & CR0_PG) != 0;
        boolean longMode = (state.efer & EFER_LMA) != 0;
        require(protection || !paging, "paging is on without protection");
        require(longMode == (paging && (state.efer & EFER_LME) != 0), "EFER.LMA contradicts EFER.LME and CR0.PG");
        require(!longMode || (state.cr4 & CR4_PAE) != 0, "long mode is on without PAE");
        require(
                (state.rflags & Rflags.VM) == 0 || (protection && !longMode),
                "RFLAGS.VM is set outside protected mode");
    }

    private static void onlyBits(String name, long value, long defined) {
        if ((value & ~defined) != 0) {
            throw refusal("the bits 0x%x are set in %s".formatted(value & ~defined, name));
        }
    }

    private static void require(boolean valid, String otherwise) {
        if (!valid) {
            throw refusal(otherwise);
        }
    }

    private static BadInputException refusal(String cause) {
        return new BadInputException("the software CPU cannot take this state: " + cause);
    }
}
