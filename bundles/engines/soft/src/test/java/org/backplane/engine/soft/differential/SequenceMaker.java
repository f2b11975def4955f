package org.backplane.engine.soft.differential;

import static com.github.icedland.iced.x86.RflagsBits.*;
import static com.github.icedland.iced.x86.asm.AsmRegisters.*;

import com.github.icedland.iced.x86.FlowControl;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.asm.AsmMemoryOperand;
import com.github.icedland.iced.x86.asm.CodeAssembler;
import com.github.icedland.iced.x86.asm.CodeLabel;
import com.github.icedland.iced.x86.dec.Decoder;
import com.github.icedland.iced.x86.info.InstructionInfoFactory;
import com.github.icedland.iced.x86.info.OpAccess;
import com.github.icedland.iced.x86.info.UsedRegister;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.backplane.engine.soft.differential.InstructionMaker.Encoded;

/**
 * Makes one random program with branches, loops and calls. It follows which flags are undefined, and lets nothing read
 * those. rBP points between the two pages of data all along.
 */
final class SequenceMaker {
    /** An instruction, and the flags that are undefined before it. */
    record Step(Instruction instruction, int undefinedFlags) {}

    /** A program, and its steps by their address. The last step is the INT3 that ends it. */
    record Sequence(ByteBuffer bytes, Map<Long, Step> steps) {}

    static final long FRAME = AddressSpace.DATA + AddressSpace.PAGE;
    static final long STACK = AddressSpace.DATA + AddressSpace.PAGE / 2;

    private static final int ARITHMETIC_FLAGS = CF | PF | AF | ZF | SF | OF;
    private static final int LOOP_COUNTER = 0x800;

    private final RandomGenerator random;
    private final Mode mode;
    private final List<List<Integer>> families;
    private final InstructionMaker maker;
    private final CodeAssembler a;
    private final List<Integer> undefinedBefore = new ArrayList<>();
    private int undefined;
    private boolean inLoop;
    private boolean inCall;

    /** Each instruction is of a family picked at random, and of a form picked from that. */
    SequenceMaker(RandomGenerator random, Mode mode, List<List<Integer>> families) {
        this.random = random;
        this.mode = mode;
        this.families = families;
        maker = new InstructionMaker(random, mode);
        a = new CodeAssembler(mode.bitness);
    }

    Sequence make() {
        block(random.nextInt(4, 24), 0);
        emit(a::int3);
        byte[] bytes = Monitor.assemble(a, mode.entry());
        Decoder decoder = new Decoder(mode.bitness, bytes, mode.entry());
        Map<Long, Step> steps = new HashMap<>();
        for (int flags : undefinedBefore) {
            Instruction instruction = decoder.decode();
            steps.put(instruction.getIP(), new Step(instruction, flags));
        }
        return new Sequence(ByteBuffer.wrap(bytes), steps);
    }

    private void block(int length, int depth) {
        for (int i = 0; i < length; i++) {
            int choice = depth < 2 ? random.nextInt(24) : -1;
            if (choice >= 0 && choice < 4) {
                skip(depth + 1);
            } else if (choice == 4 && !inLoop) {
                loop(depth + 1);
            } else if (choice == 5 && !inCall) {
                call(depth + 1);
            } else {
                instruction();
            }
        }
    }

    private void skip(int depth) {
        record Jump(int flagsRead, Consumer<CodeLabel> emitter) {}
        List<Jump> jumps = List.of(
                new Jump(OF, random.nextBoolean() ? a::jo : a::jno),
                new Jump(CF, random.nextBoolean() ? a::jb : a::jae),
                new Jump(ZF, random.nextBoolean() ? a::je : a::jne),
                new Jump(CF | ZF, random.nextBoolean() ? a::jbe : a::ja),
                new Jump(SF, random.nextBoolean() ? a::js : a::jns),
                new Jump(PF, random.nextBoolean() ? a::jp : a::jnp),
                new Jump(SF | OF, random.nextBoolean() ? a::jl : a::jge),
                new Jump(SF | OF | ZF, random.nextBoolean() ? a::jle : a::jg));
        Jump jump = jumps.get(random.nextInt(jumps.size()));
        if ((jump.flagsRead & undefined) == 0) {
            CodeLabel after = a.createLabel();
            int undefinedIfTaken = undefined;
            emit(() -> jump.emitter.accept(after));
            block(random.nextInt(1, 4), depth);
            undefined |= undefinedIfTaken;
            place(after);
        }
    }

    /** The counting leaves the flags alone, so that they live from one turn into the next. */
    private void loop(int depth) {
        CodeLabel top = a.createLabel();
        CodeLabel end = a.createLabel();
        emit(() -> a.mov(local(LOOP_COUNTER), random.nextInt(1, 6)));
        undefined |= C0 | C1 | C2 | C3;
        place(top);
        inLoop = true;
        block(random.nextInt(1, 8), depth);
        inLoop = false;
        if ((undefined & ARITHMETIC_FLAGS) != 0) {
            emit(() -> a.add(eax, edx));
            undefined &= ~ARITHMETIC_FLAGS;
        }
        emit(() -> a.mov(ecx, local(LOOP_COUNTER)));
        emit(() -> a.lea(ecx, mem_ptr(ecx, -1)));
        emit(() -> a.mov(local(LOOP_COUNTER), ecx));
        emit(mode == Mode.LONG ? () -> a.jrcxz(end) : () -> a.jecxz(end));
        emit(() -> a.jmp(top));
        place(end);
    }

    private void call(int depth) {
        CodeLabel routine = a.createLabel();
        CodeLabel after = a.createLabel();
        emit(() -> a.call(routine));
        emit(() -> a.jmp(after));
        place(routine);
        inCall = true;
        block(random.nextInt(1, 5), depth);
        inCall = false;
        emit(a::ret);
        place(after);
    }

    /** The assembler takes one label for an instruction, so each gets a NOP of its own. */
    private void place(CodeLabel label) {
        a.label(label);
        emit(a::nop);
    }

    private AsmMemoryOperand local(int displacement) {
        return mode == Mode.LONG ? dword_ptr(rbp, displacement) : dword_ptr(ebp, displacement);
    }

    private void instruction() {
        Instruction instruction;
        do {
            instruction = candidate();
        } while (instruction == null || !fits(instruction));
        if (instruction.isStringInstruction()) {
            emit(() -> a.lea(esi, local(random.nextInt(-64, 64))));
            emit(() -> a.lea(edi, local(random.nextInt(-64, 64))));
            emit(() -> a.mov(ecx, random.nextInt(1, 12)));
        }
        Instruction chosen = instruction;
        emit(() -> a.addInstruction(chosen));
        boolean mayKeepFlags =
                isShift(instruction) && instruction.getOpKind(instruction.getOpCount() - 1) == OpKind.REGISTER;
        undefined &= mayKeepFlags ? -1 : ~instruction.getRflagsModified();
        undefined |= instruction.getRflagsUndefined()
                | (mayShiftAllOut(instruction) ? CF : 0)
                | (isWholeRotation(instruction) ? OF : 0);
    }

    private Instruction candidate() {
        List<Integer> family = families.get(random.nextInt(families.size()));
        Instruction draft = maker.draft(family.get(random.nextInt(family.size())), 0, random.nextInt(4) == 0);
        draft.setSegmentPrefix(Register.NONE);
        if (draft.hasOpKind(OpKind.MEMORY) && draft.getMnemonic() != Mnemonic.LEA) {
            int size = Math.max(1, MemorySize.getSize(draft.getMemorySize()));
            int displacement = random.nextInt(-64, 64) & (size == 16 || random.nextBoolean() ? -16 : -1);
            // Now and then the page that cannot be written, or the one that is not there.
            displacement += random.nextInt(24) == 0 ? (random.nextBoolean() ? 1 : -1) * AddressSpace.PAGE : 0;
            draft.setMemoryBase(mode == Mode.LONG ? Register.RBP : Register.EBP);
            draft.setMemoryIndex(Register.NONE);
            draft.setMemoryIndexScale(1);
            draft.setMemoryDisplSize(1);
            draft.setMemoryDisplacement64(displacement);
        }
        Encoded encoded = maker.encode(draft, 0);
        return encoded == null || encoded.instruction().isInvalid() ? null : encoded.instruction();
    }

    private boolean fits(Instruction instruction) {
        if ((instruction.getRflagsRead() & undefined) != 0
                || instruction.getFlowControl() != FlowControl.NEXT
                || instruction.isIPRelativeMemoryOperand()
                || instruction.hasOpKind(OpKind.MEMORY_SEG_SI)
                || instruction.hasOpKind(OpKind.MEMORY_ESDI)
                || (inCall && instruction.isStackInstruction())
                || (Forms.nameOf(instruction.getCode()).matches("BT.*_R\\d+")
                        && instruction.hasOpKind(OpKind.MEMORY))) {
            return false;
        }
        for (int i = 0; i < instruction.getOpCount(); i++) {
            if (Register.getFullRegister(instruction.getOpRegister(i)) == Register.RSP) {
                return false;
            }
        }
        for (UsedRegister used :
                new InstructionInfoFactory().getInfo(instruction).getUsedRegisters()) {
            if (Register.getFullRegister(used.getRegister()) == Register.RBP && used.getAccess() != OpAccess.READ) {
                return false;
            }
        }
        return true;
    }

    private static boolean isShift(Instruction instruction) {
        return Forms.nameOf(instruction.getCode()).matches("(S[AH][LR]D?|R[OC][LR])_.*");
    }

    private static boolean mayShiftAllOut(Instruction instruction) {
        return Forms.nameOf(instruction.getCode()).matches("(SHL|SAL|SHR)_RM(8|16)_(CL|IMM8)");
    }

    /** iced takes a rotation through the carry that comes full circle for one that leaves OF alone. */
    private static boolean isWholeRotation(Instruction instruction) {
        return Forms.nameOf(instruction.getCode()).matches("RC[LR]_RM(8|16)_IMM8");
    }

    private void emit(Runnable oneInstruction) {
        undefinedBefore.add(undefined);
        oneInstruction.run();
    }
}
