package org.backplane.engine.soft.system;

import static org.backplane.engine.soft.cpu.Fault.require;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.memory.Mmu;

/**
 * The memory type range registers (Intel SDM, volume 3, "Memory Cache Control"). Firmware fills them in, and kernels read
 * them before they use the PAT. There is no cache, so they change no access.
 */
final class Mtrrs {
    static final int IA32_MTRRCAP = 0xfe;

    private static final int IA32_MTRR_PHYSBASE0 = 0x200;
    private static final int IA32_MTRR_FIX64K_00000 = 0x250;
    private static final int IA32_MTRR_FIX16K_80000 = 0x258;
    private static final int IA32_MTRR_FIX16K_A0000 = 0x259;
    private static final int IA32_MTRR_FIX4K_C0000 = 0x268;
    private static final int IA32_MTRR_FIX4K_F8000 = 0x26f;
    private static final int IA32_MTRR_DEF_TYPE = 0x2ff;
    private static final int VARIABLE_RANGES = 8;

    /** There are fixed ranges, and write combining. */
    static final long CAPABILITIES = VARIABLE_RANGES | 1 << 8 | 1 << 10;

    private static final long TYPE = 0xff;
    private static final long FIXED_ENABLE = 1 << 10;
    private static final long ENABLE = 1 << 11;
    private static final long PAGE_FRAME = (1L << Mmu.PHYSICAL_ADDRESS_BITS) - SystemBus.PAGE_SIZE;

    /** In ascending order. */
    private static final int[] INDEXES = Stream.of(
                    IntStream.range(IA32_MTRR_PHYSBASE0, IA32_MTRR_PHYSBASE0 + 2 * VARIABLE_RANGES),
                    IntStream.of(IA32_MTRR_FIX64K_00000, IA32_MTRR_FIX16K_80000, IA32_MTRR_FIX16K_A0000),
                    IntStream.rangeClosed(IA32_MTRR_FIX4K_C0000, IA32_MTRR_FIX4K_F8000),
                    IntStream.of(IA32_MTRR_DEF_TYPE))
            .flatMapToInt(indexes -> indexes)
            .toArray();

    private final long[] values = new long[INDEXES.length];

    static IntStream indexes() {
        return Arrays.stream(INDEXES);
    }

    static boolean has(int index) {
        return Arrays.binarySearch(INDEXES, index) >= 0;
    }

    /** Faults if a value sets a reserved bit, or names a memory type that does not exist. */
    static void check(int index, long value) {
        if (index == IA32_MTRR_DEF_TYPE) {
            require((value & ~(ENABLE | FIXED_ENABLE | TYPE)) == 0 && isType(value));
        } else if (index >= IA32_MTRR_FIX64K_00000) {
            require(IntStream.range(0, Long.BYTES).allMatch(range -> isType(value >>> (8 * range))));
        } else if (index % 2 == 0) {
            require((value & ~(PAGE_FRAME | TYPE)) == 0 && isType(value));
        } else {
            require((value & ~(PAGE_FRAME | ENABLE)) == 0);
        }
    }

    long get(int index) {
        return values[Arrays.binarySearch(INDEXES, index)];
    }

    void set(int index, long value) {
        values[Arrays.binarySearch(INDEXES, index)] = value;
    }

    private static boolean isType(long bits) {
        return switch ((int) (bits & TYPE)) {
            case 0, 1, 4, 5, 6 -> true; // UC, WC, WT, WP and WB
            default -> false;
        };
    }
}
