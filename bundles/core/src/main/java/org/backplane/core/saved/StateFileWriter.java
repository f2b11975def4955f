package org.backplane.core.saved;

import static org.backplane.core.saved.Format.BLOCK_HEADER_SIZE;
import static org.backplane.core.saved.Format.BLOCK_SIZE;
import static org.backplane.core.saved.Format.PAGE_SIZE;

import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.WritableByteChannel;
import java.util.Map;
import java.util.Optional;
import org.backplane.core.gmm.MemoryImage;
import org.backplane.core.machine.MachineState;

/** Writes the contents of a saved-state file, in one pass. */
final class StateFileWriter {
    private StateFileWriter() {}

    static void write(WritableByteChannel out, MachineState state, MemoryImage memory, Seal seal) throws IOException {
        SectionWriter sections = new SectionWriter(out, Format.VERSION);
        byte[] config = StateCodec.encode(state.config());
        byte[] hardware = StateCodec.encode(state.hardware());
        sections.write(Format.CONFIG, 0, ByteBuffer.wrap(config));
        sections.write(Format.HARDWARE, 0, ByteBuffer.wrap(hardware));
        Optional<byte[]> mark = seal.make(config, hardware);
        if (mark.isPresent()) {
            sections.write(Format.SEAL, Format.OPTIONAL, ByteBuffer.wrap(mark.get()));
        }
        for (Map.Entry<String, InputStream> attachment : state.attachments().entrySet()) {
            Attachments.write(sections, attachment.getKey(), attachment.getValue());
        }
        writeRam(sections, memory);
        sections.finish();
    }

    private static void writeRam(SectionWriter sections, MemoryImage memory) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment body = arena.allocate(BLOCK_HEADER_SIZE + BLOCK_SIZE, Long.BYTES);
            ByteBuffer bytes = body.asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
            long page = memory.nextPresent(0);
            while (page >= 0) {
                long block = page & -BLOCK_SIZE;
                body.asSlice(0, BLOCK_HEADER_SIZE).fill((byte) 0);
                int length = BLOCK_HEADER_SIZE;
                for (; page >= 0 && page < block + BLOCK_SIZE; page = memory.nextPresent(page + PAGE_SIZE)) {
                    if (memory.read(page, body.asSlice(length, PAGE_SIZE))) {
                        markPresent(body, (int) (page - block) / PAGE_SIZE);
                        length += PAGE_SIZE;
                    }
                }
                if (length > BLOCK_HEADER_SIZE) {
                    sections.write(
                            Format.RAM, 0, bytes.clear().putLong(0, block).limit(length));
                }
            }
        }
    }

    private static void markPresent(MemorySegment body, int index) {
        int offset = Long.BYTES + index / Byte.SIZE;
        byte bits = body.get(ValueLayout.JAVA_BYTE, offset);
        body.set(ValueLayout.JAVA_BYTE, offset, (byte) (bits | 1 << (index % Byte.SIZE)));
    }
}
