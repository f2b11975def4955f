package org.backplane.core.bus;

import java.util.function.Consumer;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.Registers;
import org.backplane.core.gate.Gate;

/** A device's handler behind its gate. It fits accesses of any size to those that the handler takes. */
public final class Region {
    private final Gate gate;
    private final IoHandler handler;
    private final long size;
    private final int minSize;
    private final int maxSize;
    private final Consumer<String> mistakes;

    public Region(Gate gate, IoHandler handler, long size, Consumer<String> mistakes) {
        this.gate = gate;
        this.handler = handler;
        this.size = size;
        this.minSize = handler.minSize();
        this.maxSize = handler.maxSize();
        this.mistakes = mistakes;
        if (Integer.bitCount(minSize) != 1 || Integer.bitCount(maxSize) != 1 || minSize > maxSize || maxSize > 8) {
            throw new IllegalArgumentException(
                    "access sizes are 1, 2, 4 or 8 bytes, not " + minSize + " to " + maxSize);
        }
        if (handler instanceof Registers registers) {
            registers.reportMistakesTo(mistakes);
        }
    }

    /** What a read of {@code size} bytes gives where nothing answers. */
    public static long allOnes(int size) {
        return -1L >>> (Long.SIZE - Byte.SIZE * size);
    }

    public long size() {
        return size;
    }

    /** Where accesses end. That is beyond the size for a register that is wider than its range. */
    long reach() {
        return Math.max(size, minSize);
    }

    Gate gate() {
        return gate;
    }

    /** Call inside the gate. */
    public long read(long offset, int length) {
        try {
            long value = 0;
            for (int done = 0, piece; done < length; done += piece) {
                piece = Math.min(maxSize, Integer.highestOneBit(length - done));
                long part = fits("read", offset + done, piece) ? handler.read(offset + done, piece) : -1;
                value |= (part & allOnes(piece)) << (Byte.SIZE * done);
            }
            return value;
        } catch (Throwable thrown) {
            gate.fail(thrown);
            return allOnes(length);
        }
    }

    /** Call inside the gate. */
    public void write(long offset, int length, long value) {
        try {
            for (int done = 0, piece; done < length; done += piece) {
                piece = Math.min(maxSize, Integer.highestOneBit(length - done));
                if (fits("write", offset + done, piece)) {
                    handler.write(offset + done, piece, (value >>> (Byte.SIZE * done)) & allOnes(piece));
                }
            }
        } catch (Throwable thrown) {
            gate.fail(thrown);
        }
    }

    private boolean fits(String access, long offset, int length) {
        if (length >= minSize && (offset & (minSize - 1)) == 0) {
            return true;
        }
        mistakes.accept("a %d-byte %s at offset 0x%x, where accesses are aligned and have %d bytes or more"
                .formatted(length, access, offset, minSize));
        return false;
    }
}
