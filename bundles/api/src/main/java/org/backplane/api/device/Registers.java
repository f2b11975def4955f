package org.backplane.api.device;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A bank of registers, each declared with its offset, its name and what reading and writing it do:
 *
 * {@snippet :
 * Registers.of(32)
 *         .readOnly(0x00, "rings", () -> state.rings)
 *         .writeOnly(0x04, "ring", value -> ring())
 *         .readWrite(0x08, "volume", () -> state.volume, value -> state.volume = (int) value);
 * }
 *
 * An offset that has nothing to read gives all ones, and a write that nothing takes is dropped. The core logs both as
 * the guest's mistake.
 */
public final class Registers implements IoHandler {
    private static final int MAX_OFFSET = 1 << 20;

    private record Register(
            String name,
            int size,
            @Nullable LongSupplier reader,
            @Nullable LongConsumer writer) {}

    private final int width;
    private int widest;
    private int nextSize;
    private @Nullable Register[] table = new Register[0];
    private Consumer<String> mistakes = _ -> {};

    private Registers(int width) {
        this.width = width;
        this.widest = width;
        this.nextSize = width;
    }

    /** An empty bank of registers that are 8, 16, 32 or 64 bits wide. */
    public static Registers of(int bits) {
        return new Registers(bytes(bits));
    }

    /**
     * Makes the registers declared from here on {@code bits} wide, which is no less than the bank's own width. A
     * narrower access at the start of such a register reads its low part, or writes a zero-extended value.
     */
    public Registers thenWidth(int bits) {
        if (bytes(bits) < width) {
            throw new IllegalArgumentException("start the bank with its narrowest registers");
        }
        nextSize = bytes(bits);
        widest = Math.max(widest, nextSize);
        return this;
    }

    public Registers readOnly(int offset, String name, LongSupplier reader) {
        return add(offset, new Register(name, nextSize, reader, null));
    }

    public Registers writeOnly(int offset, String name, LongConsumer writer) {
        return add(offset, new Register(name, nextSize, null, writer));
    }

    public Registers readWrite(int offset, String name, LongSupplier reader, LongConsumer writer) {
        return add(offset, new Register(name, nextSize, reader, writer));
    }

    /** Says where the guest's mistakes go. The core calls this when it maps the bank. */
    public void reportMistakesTo(Consumer<String> mistakes) {
        this.mistakes = mistakes;
    }

    /** The name of the register that starts at an offset. */
    public Optional<String> nameAt(long offset) {
        return Optional.ofNullable(at(offset)).map(Register::name);
    }

    @Override
    public long read(long offset, int size) {
        Register register = at(offset);
        if (register == null || register.reader == null || size > register.size) {
            refuse("read", offset, size);
            return mask(size);
        }
        return register.reader.getAsLong() & mask(size);
    }

    @Override
    public void write(long offset, int size, long value) {
        Register register = at(offset);
        if (register == null || register.writer == null || size > register.size) {
            refuse("write", offset, size);
        } else {
            register.writer.accept(value & mask(size));
        }
    }

    @Override
    public int minSize() {
        return width;
    }

    @Override
    public int maxSize() {
        return widest;
    }

    private Registers add(int offset, Register register) {
        if (offset < 0 || offset >= MAX_OFFSET || offset % width != 0) {
            throw new IllegalArgumentException("register " + register.name + " needs an aligned offset below 1 MiB");
        }
        int first = offset / width;
        int end = first + register.size / width;
        table = Arrays.copyOf(table, Math.max(table.length, end));
        for (int slot = Math.max(0, first - Long.BYTES); slot < end; slot++) {
            Register other = table[slot];
            if (other != null && slot * width + other.size > offset) {
                throw new IllegalArgumentException("register " + register.name + " overlaps " + other.name);
            }
        }
        table[first] = register;
        return this;
    }

    private @Nullable Register at(long offset) {
        long slot = offset >>> Integer.numberOfTrailingZeros(width);
        return slot >= 0 && slot < table.length && (offset & (width - 1)) == 0 ? table[(int) slot] : null;
    }

    private void refuse(String access, long offset, int size) {
        mistakes.accept("no %d-byte %s at offset 0x%x (%s)"
                .formatted(size, access, offset, nameAt(offset).orElse("no register")));
    }

    private static long mask(int size) {
        return -1L >>> (Long.SIZE - Byte.SIZE * size);
    }

    private static int bytes(int bits) {
        if (bits != 8 && bits != 16 && bits != 32 && bits != 64) {
            throw new IllegalArgumentException("a register has 8, 16, 32 or 64 bits, not " + bits);
        }
        return bits / Byte.SIZE;
    }
}
