package org.backplane.engine.soft.differential;

import static org.backplane.engine.soft.differential.AddressSpace.DATA;
import static org.backplane.engine.soft.differential.AddressSpace.DATA_SIZE;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import java.nio.ByteBuffer;
import org.backplane.api.engine.CpuState;

/**
 * Where the vendors differ, our CPU does as AMD's. This is the part of the {@link Latitude} that only Intel's CPUs get.
 * Where it is known what they leave behind, nothing else is allowed.
 */
final class IntelLatitude {
    private static final String X87_NUMBER_STORES = "(FSTP?|FISTT?P?|FBSTP)_M.*";
    private static final String WIDE_X87_STORES = "(FSTP|FBSTP)_M80.*|(FNSTENV|FNSAVE|FXSAVE).*";
    /** Invalid, overflow and underflow, in the control word and in the status word. */
    private static final int EXCEPTIONS_THAT_STOP_A_STORE = 0x19;

    private static final int TOP = 0x3800;
    private static final int TOP_SHIFT = 11;
    private static final int REGISTER_FORM = 0xc0;
    private static final long QUIET_SINGLE = 0x7fc0_0000L;
    private static final long QUIET_DOUBLE = 0x7ff8L << 48;

    private final Latitude latitude;
    private final Snapshot theirs;
    private final Snapshot ours;

    IntelLatitude(Latitude latitude) {
        this.latitude = latitude;
        theirs = latitude.theirs();
        ours = latitude.ours();
    }

    /** What holds after one instruction. */
    void allowFor(Instruction instruction) {
        if (instruction.isStringInstruction() && (instruction.getRepePrefix() || instruction.getRepnePrefix())) {
            allowEarlyZeroExtension(instruction);
            allowRestoredFlags(instruction);
        }
        if (theirs.rip() == instruction.getNextIP() + (theirs.completed() ? 1 : 0)) {
            allowMissedStoreFault(instruction);
            allowOtherNans(instruction);
        }
    }

    /** What holds after a sequence, in which our CPU stopped at this instruction. */
    void allowForSequence(Instruction last) {
        boolean sameFault = theirs.rip() == ours.rip() && theirs.vector() == ours.vector();
        if (!sameFault && mayHaveFaultedInVain(last)) {
            latitude.allowAll(); // Their run went on, so the two have nothing to be compared by.
        }
        // Intel notes an operand only with an unmasked exception, so it has none of an earlier instruction to show.
        if ((theirs.registers().getChar(Snapshot.FOP) & REGISTER_FORM) == REGISTER_FORM) {
            latitude.allow(Snapshot.FDP, -1);
        }
    }

    /** What Intel has done by the time that an instruction faults, and AMD has not. */
    void allowAtFault(Instruction instruction) {
        if (theirs.rip() != ours.rip() || !theirs.hasBadAddress() || !ours.hasBadAddress()) {
            return;
        }
        if (theirs.vector() == Snapshot.PAGE_FAULT && is(instruction, WIDE_X87_STORES)) {
            // It is stored in pieces, and each is checked when its turn comes.
            latitude.allowInMemory(instruction, ours, 0, MemorySize.getSize(instruction.getMemorySize()));
        }
        if (theirs.vector() == Snapshot.GENERAL_PROTECTION && instruction.getCode() == Code.CALL_RM64) {
            allowReturnAddress(instruction);
        }
        if (instruction.getOp0Kind() == OpKind.MEMORY && Forms.usesMmx(instruction)) {
            allowEntryToMmx();
        }
        if (instruction.isStringInstruction() && hasTwoBadOperands(instruction)) {
            latitude.allowAnyFault(); // No manual says which of them is tried first.
        }
    }

    private boolean hasTwoBadOperands(Instruction instruction) {
        int lastOffset = DATA_SIZE - MemorySize.getSize(instruction.getMemorySize());
        return StateMaker.accessesOf(instruction).stream()
                        .map(access -> StateMaker.linearAddress(access, latitude.mode(), ours) - DATA)
                        .filter(offset -> offset < 0 || offset > lastOffset)
                        .count()
                == 2;
    }

    /** With 32-bit addresses, Intel writes the count and the pointers back even if no iteration was completed. */
    private void allowEarlyZeroExtension(Instruction instruction) {
        boolean source = instruction.hasOpKind(OpKind.MEMORY_SEG_ESI);
        boolean target = instruction.hasOpKind(OpKind.MEMORY_ESEDI);
        allowZeroExtension(CpuState.RSI, source);
        allowZeroExtension(CpuState.RDI, target);
        allowZeroExtension(CpuState.RCX, source || target);
    }

    private void allowZeroExtension(int register, boolean used) {
        if (used && theirs.general(register) >>> 32 == 0) {
            latitude.allow(Snapshot.offsetOf(register), -1L << 32);
        }
    }

    /** An unfinished CMPS or SCAS shows the flags from before it on Intel, and those of its last iteration on AMD. */
    private void allowRestoredFlags(Instruction instruction) {
        long changed = theirs.registers().getLong(Snapshot.RFLAGS)
                ^ latitude.start().registers().getLong(Snapshot.RFLAGS);
        if (is(instruction, "(CMPS|SCAS).*")
                && theirs.rip() == instruction.getIP()
                && (changed & Latitude.ARITHMETIC_FLAGS) == 0) {
            latitude.allow(Snapshot.RFLAGS, Latitude.ARITHMETIC_FLAGS);
        }
    }

    /** Intel does not look at the address of a store that an unmasked exception has stopped. */
    private void allowMissedStoreFault(Instruction instruction) {
        if (mayHaveFaultedInVain(instruction) && (theirs.registers().getChar(Snapshot.FSW) & unmasked()) != 0) {
            latitude.allowAnyFault();
            latitude.allow(Snapshot.RIP, -1);
            latitude.allow(Snapshot.RFLAGS, Latitude.RESUME_FLAG);
            latitude.allow(Snapshot.FSW, 0xffff & ~TOP);
            latitude.allow(Snapshot.FOP, 0xffff);
            latitude.allow(Snapshot.FIP, -1);
            latitude.allow(Snapshot.FDP, -1);
        }
    }

    /** Whether our CPU faulted for the address of a store that an exception may have stopped anyway. */
    private boolean mayHaveFaultedInVain(Instruction instruction) {
        return ours.rip() == instruction.getIP()
                && ours.hasBadAddress()
                && is(instruction, X87_NUMBER_STORES)
                && unmasked() != 0;
    }

    private int unmasked() {
        return ~ours.registers().getChar(Snapshot.FCW) & EXCEPTIONS_THAT_STOP_A_STORE;
    }

    /** The manual leaves open which of several NaNs a dot product gives, lane by lane. */
    private void allowOtherNans(Instruction instruction) {
        boolean singles = instruction.getMnemonic() == Mnemonic.DPPS;
        if (!singles && instruction.getMnemonic() != Mnemonic.DPPD) {
            return;
        }
        long quiet = singles ? QUIET_SINGLE : QUIET_DOUBLE;
        int first = Snapshot.XMM0 + 16 * Register.getNumber(instruction.getOp0Register());
        for (int lane = first; lane < first + 16; lane += singles ? 4 : 8) {
            if ((theirs.registers().getLong(lane) & ours.registers().getLong(lane) & quiet) == quiet) {
                latitude.allow(lane, singles ? 0xffff_ffffL : -1);
            }
        }
    }

    /** Intel stores the return address before it finds that the target is not canonical. */
    private void allowReturnAddress(Instruction call) {
        long slot = ours.general(CpuState.RSP) - 8 - DATA;
        if (slot >= 0 && slot <= DATA_SIZE - 8 && theirs.data().getLong((int) slot) == call.getNextIP()) {
            theirs.data().putLong((int) slot, ours.data().getLong((int) slot));
        }
    }

    /** Intel clears TOP and may fill the tags before an MMX store. The image lists the registers from TOP on. */
    private void allowEntryToMmx() {
        ByteBuffer registers = theirs.registers();
        if ((registers.getChar(Snapshot.FSW) & TOP) != 0) {
            return;
        }
        byte[] physical = new byte[8 * 16];
        registers.get(Snapshot.ST0, physical);
        int top = (ours.registers().getChar(Snapshot.FSW) & TOP) >> TOP_SHIFT;
        for (int i = 0; i < 8; i++) {
            registers.put(Snapshot.ST0 + 16 * i, physical, 16 * ((top + i) & 7), 16);
        }
        latitude.allow(Snapshot.FSW, TOP);
        latitude.allow(Snapshot.FTW, registers.get(Snapshot.FTW) == -1 ? 0xff : 0);
    }

    private static boolean is(Instruction instruction, String forms) {
        return Forms.nameOf(instruction.getCode()).matches(forms);
    }
}
