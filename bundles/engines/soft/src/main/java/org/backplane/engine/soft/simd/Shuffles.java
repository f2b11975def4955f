package org.backplane.engine.soft.simd;

/** Moves between lanes. Each function makes 64 bits of a result; {@code signs} is as in {@link Lanes}. */
public final class Shuffles {
    static final long EVEN_BYTES = 0x00ff_00ff_00ff_00ffL;
    static final long EVEN_WORDS = 0x0000_ffff_0000_ffffL;
    static final long EVEN_DWORD = 0x0000_0000_ffff_ffffL;

    private Shuffles() {}

    /** Extends the lanes of the low 32 bits with zeros, to twice their width. */
    public static long widen(long a, long signs) {
        long wide = a & EVEN_DWORD;
        if (signs != Lanes.DWORDS) {
            wide = (wide | wide << 16) & EVEN_WORDS;
        }
        return signs == Lanes.BYTES ? (wide | wide << 8) & EVEN_BYTES : wide;
    }

    public static long widenSigned(long a, long signs) {
        return interleave(a, Lanes.spread(a, signs), signs);
    }

    /** The lanes of the low 32 bits of each, in turn. */
    public static long interleave(long a, long b, long signs) {
        return widen(a, signs) | widen(b, signs) << (Lanes.top(signs) + 1);
    }

    /** The even lanes of {@code a}, and above them those of {@code b}. */
    public static long evens(long a, long b, long signs) {
        return narrow(a, signs) | narrow(b, signs) << 32;
    }

    public static long odds(long a, long b, long signs) {
        int width = Lanes.top(signs) + 1;
        return evens(a >>> width, b >>> width, signs);
    }

    private static long narrow(long a, long signs) {
        long packed = a;
        if (signs == Lanes.BYTES) {
            packed &= EVEN_BYTES;
            packed |= packed >>> 8;
        }
        if (signs != Lanes.DWORDS) {
            packed &= EVEN_WORDS;
            packed |= packed >>> 16;
        }
        return packed & EVEN_DWORD;
    }

    /** PACKSS: narrows with saturation to the lanes that {@code signs} gives. */
    public static long packSigned(long a, long b, long signs) {
        long lower = evens(a, b, signs);
        long upper = odds(a, b, signs);
        long fits = Lanes.equal(upper, Lanes.spread(lower, signs), signs);
        return Lanes.choose(fits, lower, Lanes.spread(upper, signs) ^ ~signs);
    }

    /** PACKUS. */
    public static long packUnsigned(long a, long b, long signs) {
        long upper = odds(a, b, signs);
        return Lanes.choose(Lanes.equal(upper, 0, signs), evens(a, b, signs), ~Lanes.spread(upper, signs));
    }

    /** PSHUFW: each two bits of the order pick a word. */
    public static long words(long a, long order) {
        return (a >>> (order << 4) & 0xffff)
                | (a >>> (order >>> 2 << 4) & 0xffff) << 16
                | (a >>> (order >>> 4 << 4) & 0xffff) << 32
                | a >>> (order >>> 6 << 4) << 48;
    }

    /** PSHUFB: each byte of the indices picks one of 16, or zero if it is negative. */
    public static long bytes(long low, long high, long indices) {
        long result = 0;
        for (int position = 0; position < 64; position += 8) {
            long index = indices >>> position;
            result |= (Lanes.choose(index << 60 >> 63, high, low) >>> (index << 3) & 0xff) << position;
        }
        return result & ~Lanes.spread(indices, Lanes.BYTES);
    }

    /** The eight bytes at any offset into 16, with zeros before and after these. */
    public static long window(long low, long high, long offset) {
        return part(low, offset) | part(high, offset - 8);
    }

    private static long part(long bytes, long offset) {
        if (offset <= -8 || offset >= 8) {
            return 0;
        }
        return offset >= 0 ? bytes >>> (8 * offset) : bytes << (-8 * offset);
    }

    /** All ones in the lanes whose bit is set. */
    public static long maskOf(long bits, long signs) {
        int width = Lanes.top(signs) + 1;
        return Lanes.spread(Long.expand(bits, signs >>> (width - 1)) << (width - 1), signs);
    }
}
