package org.backplane.engine.soft.memory;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.reflect.Field;
import java.nio.ByteOrder;
import org.backplane.engine.soft.ir.Value;
import org.jspecify.annotations.Nullable;
import sun.misc.Unsafe;

/**
 * Unchecked little-endian access to the addresses that the system bus gives out.
 *
 * <p>Warm, a memory segment is as fast as {@code Unsafe}. But each access through one inlines a tower of methods, and the
 * time that HotSpot needs to compile guest code is what bounds this engine. So {@code Unsafe} is used where the JVM allows.
 */
@SuppressWarnings("removal")
public final class HostMemory {
    private static final MemorySegment EVERYTHING = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);
    private static final ValueLayout.OfShort SHORT =
            ValueLayout.JAVA_SHORT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ValueLayout.OfInt INT = ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ValueLayout.OfLong LONG = ValueLayout.JAVA_LONG_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final @Nullable Unsafe UNSAFE = findUnsafe();

    private HostMemory() {}

    private static @Nullable Unsafe findUnsafe() {
        // Without this option the JVM either refuses, or warns the user.
        if (!"allow".equals(System.getProperty("sun.misc.unsafe.memory.access"))
                || !ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN)) {
            return null;
        }
        try {
            Field field = Unsafe.class.getDeclaredField("theUnsafe");
            field.setAccessible(true);
            return (Unsafe) field.get(null);
        } catch (ReflectiveOperationException | NoClassDefFoundError e) {
            return null;
        }
    }

    public static byte getByte(long address) {
        return UNSAFE != null ? UNSAFE.getByte(null, address) : EVERYTHING.get(ValueLayout.JAVA_BYTE, address);
    }

    public static short getShort(long address) {
        return UNSAFE != null ? UNSAFE.getShort(null, address) : EVERYTHING.get(SHORT, address);
    }

    public static int getInt(long address) {
        return UNSAFE != null ? UNSAFE.getInt(null, address) : EVERYTHING.get(INT, address);
    }

    public static long getLong(long address) {
        return UNSAFE != null ? UNSAFE.getLong(null, address) : EVERYTHING.get(LONG, address);
    }

    public static void putByte(long address, int value) {
        if (UNSAFE != null) {
            UNSAFE.putByte(null, address, (byte) value);
        } else {
            EVERYTHING.set(ValueLayout.JAVA_BYTE, address, (byte) value);
        }
    }

    public static void putShort(long address, int value) {
        if (UNSAFE != null) {
            UNSAFE.putShort(null, address, (short) value);
        } else {
            EVERYTHING.set(SHORT, address, (short) value);
        }
    }

    public static void putInt(long address, int value) {
        if (UNSAFE != null) {
            UNSAFE.putInt(null, address, value);
        } else {
            EVERYTHING.set(INT, address, value);
        }
    }

    public static void putLong(long address, long value) {
        if (UNSAFE != null) {
            UNSAFE.putLong(null, address, value);
        } else {
            EVERYTHING.set(LONG, address, value);
        }
    }

    /** Reads 1 to 8 bytes, zero-extended. */
    static long get(long address, int size) {
        if (size == 8) {
            return getLong(address);
        }
        if (size == 4) {
            return Integer.toUnsignedLong(getInt(address));
        }
        long value = 0;
        for (int i = 0; i < size; i++) {
            value |= Byte.toUnsignedLong(getByte(address + i)) << (8 * i);
        }
        return value;
    }

    /** Writes 1 to 8 bytes. */
    static void put(long address, int size, long value) {
        switch (size) {
            case 8 -> putLong(address, value);
            case 4 -> putInt(address, (int) value);
            case 2 -> putShort(address, (short) value);
            default -> {
                for (int i = 0; i < size; i++) {
                    putByte(address + i, (byte) (value >> (8 * i)));
                }
            }
        }
    }

    public static void read(long address, byte[] into, int offset, int length) {
        MemorySegment.copy(EVERYTHING, ValueLayout.JAVA_BYTE, address, into, offset, length);
    }

    public static void copy(long from, long to, long length) {
        MemorySegment.copy(EVERYTHING, from, EVERYTHING, to, length);
    }

    /** Fills memory with elements of 1, 2, 4 or 8 bytes. */
    public static void fill(long address, long length, int size, long element) {
        long pattern = (element & Value.mask(size)) * Long.divideUnsigned(-1, Value.mask(size));
        int done = 0;
        for (; done + 8 <= length; done += 8) {
            putLong(address + done, pattern);
        }
        put(address + done, (int) length - done, pattern);
    }
}
