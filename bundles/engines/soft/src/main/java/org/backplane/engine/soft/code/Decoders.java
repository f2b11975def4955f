package org.backplane.engine.soft.code;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.dec.CodeReader;
import com.github.icedland.iced.x86.dec.Decoder;
import com.github.icedland.iced.x86.dec.DecoderOptions;
import java.util.ArrayList;
import java.util.List;
import org.backplane.engine.soft.cpu.Mode;

/** Sets up iced's decoders for the CPU that this engine is. */
final class Decoders {
    /** Without BMI and LZCNT, their encodings are BSF and BSR with a prefix that is ignored. */
    private static final int OPTIONS =
            DecoderOptions.NO_MPFX_0FBC | DecoderOptions.NO_MPFX_0FBD | DecoderOptions.NO_WBNOINVD;

    private Decoders() {}

    static Decoder of(int codeSize, CodeReader reader) {
        return new Decoder(8 * codeSize, reader, 0, OPTIONS);
    }

    /** In 64-bit mode only the prefixes for FS and GS count: the others do not even decide between #GP and #SS. */
    static void decode(Decoder decoder, Instruction instruction) {
        decoder.decode(instruction);
        if (instruction.hasSegmentPrefix()
                && decoder.getBitness() == 64
                && instruction.getSegmentPrefix() < Register.FS) {
            instruction.setSegmentPrefix(Register.NONE);
        }
    }

    /** A block's instructions again, each at its offset in the page. */
    static List<Instruction> instructions(Block block) {
        Decoder decoder = new Decoder(8 * new Mode(block.mode).codeSize(), block.bytes, block.offset(), OPTIONS);
        List<Instruction> instructions = new ArrayList<>();
        for (int i = 0; i < block.instructionCount; i++) {
            Instruction instruction = new Instruction();
            decode(decoder, instruction);
            instructions.add(instruction);
        }
        return instructions;
    }
}
