package org.backplane.engine.soft.code;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.dec.CodeReader;
import com.github.icedland.iced.x86.dec.Decoder;
import com.github.icedland.iced.x86.dec.DecoderError;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongSupplier;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.cpu.Mode;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.lift.Parameter;
import org.backplane.engine.soft.memory.HostMemory;
import org.jspecify.annotations.Nullable;

/** Decodes guest memory into {@link Block}s. */
final class BlockDecoder {
    private static final int MAX_INSTRUCTIONS = 48;

    private final Processor cpu;
    private final Handlers handlers;
    private final Reader reader = new Reader();
    private final Decoder[] decoders = {Decoders.of(2, reader), Decoders.of(4, reader), Decoders.of(8, reader)};
    private final List<Op> ops = new ArrayList<>();
    private final Instruction instruction = new Instruction();

    BlockDecoder(Processor cpu, Handlers handlers) {
        this.cpu = cpu;
        this.handlers = handlers;
    }

    /** Decodes the code at a physical address. The next page is asked for only if the first instruction reaches into it. */
    Block decode(long address, Mode mode, LongSupplier nextPage) {
        Decoder decoder = decoders[mode.codeSize() / 4];
        int offset = Block.offsetInPage(address);
        reader.open(cpu.code.watch(Block.pageOf(address)), offset);
        long continuation = Block.NO_PAGE;
        ops.clear();
        if (!decodeAt(decoder, offset, 0)) {
            continuation = nextPage.getAsLong();
            reader.goOnIn(cpu.code.watch(continuation));
            decodeAt(decoder, offset, 0);
            append(new ContinuationCheck(continuation, offset));
        }
        int count = 0;
        int length;
        Flow flow;
        do {
            Handlers.Handler handler = handlers.of(instruction, mode);
            InstructionOp prototype = handler.prototype();
            if (prototype != null) {
                InstructionOp op = (InstructionOp) prototype.copy();
                op.take(instruction);
                append(op);
            }
            count++;
            length = reader.position;
            flow = handler.flow();
        } while (flow == Flow.NEXT
                && continuation == Block.NO_PAGE
                && mayGrow(count)
                && decodeAt(decoder, offset, length));

        if (flow.fallsThrough()) {
            append(new Link(address, mode.bits(), (long) offset + length));
        }
        if (flow.jumps()) {
            Link taken = new Link(address, mode.bits(), flow.isDirect() ? Parameter.IMMEDIATE.of(instruction) : -1);
            ((JumpOp) ops.get(ops.size() - (flow.fallsThrough() ? 2 : 1))).link = taken;
            ops.add(taken);
        }
        byte[] bytes = Arrays.copyOf(reader.bytes, length);
        return new Block(address, mode.bits(), bytes, count, flow, continuation, ops.toArray(new Op[0]));
    }

    private void append(Op op) {
        if (!ops.isEmpty()) {
            ((InstructionOp) ops.getLast()).next = op;
        }
        ops.add(op);
    }

    /** Interrupts are taken between blocks, so one does not end right after an STI where it can be helped. */
    private boolean mayGrow(int count) {
        return count < MAX_INSTRUCTIONS || (count == MAX_INSTRUCTIONS && instruction.getMnemonic() == Mnemonic.STI);
    }

    /** False if the instruction does not end in the pages at hand. */
    private boolean decodeAt(Decoder decoder, int offset, int position) {
        reader.position = position;
        decoder.setIP((long) offset + position);
        Decoders.decode(decoder, instruction);
        return decoder.getLastError() != DecoderError.NO_MORE_BYTES;
    }

    /** Keeps the bytes that it hands out, so that the translator later sees what the interpreter saw. */
    private static final class Reader extends CodeReader {
        final byte[] bytes = new byte[(MAX_INSTRUCTIONS + 2) * Processor.MAX_INSTRUCTION_LENGTH];
        int position;
        private long firstPage;
        private long secondPage;
        private int start;

        void open(long hostPage, int offset) {
            firstPage = hostPage;
            secondPage = 0;
            start = offset;
        }

        /** The first page has been read to its end, and may have moved since. */
        void goOnIn(long hostPage) {
            secondPage = hostPage;
        }

        @Override
        public int readByte() {
            int offset = start + position;
            if (offset >= SystemBus.PAGE_SIZE) {
                if (secondPage == 0) {
                    return -1;
                }
                bytes[position] = HostMemory.getByte(secondPage + Block.offsetInPage(offset));
            } else if (secondPage == 0) {
                bytes[position] = HostMemory.getByte(firstPage + offset);
            }
            return bytes[position++] & 0xff;
        }
    }

    private static final class ContinuationCheck extends InstructionOp {
        ContinuationCheck(long page, int offset) {
            this.immediate = page;
            this.offset = (short) offset;
        }

        @Override
        public @Nullable Op execute(Processor cpu) {
            cpu.code.checkContinuation(immediate, offset);
            return next;
        }
    }
}
