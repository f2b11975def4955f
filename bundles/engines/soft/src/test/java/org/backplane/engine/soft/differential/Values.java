package org.backplane.engine.soft.differential;

import com.github.icedland.iced.x86.MemorySize;
import java.util.random.RandomGenerator;

/**
 * Operands for one run. They crowd at the boundaries, and each is often a near copy of the one before, because equal
 * values, cancellation and ties are where arithmetic goes wrong.
 */
final class Values {
    /** How the bits of a register or of memory are meant. */
    enum Shape {
        BYTES(8),
        WORDS(16),
        DWORDS(32),
        QWORDS(64),
        SINGLES(32),
        DOUBLES(64);

        final int bits;

        Shape(int bits) {
            this.bits = bits;
        }

        static Shape of(int memorySize) {
            int element = MemorySize.getElementType(memorySize);
            if (element == MemorySize.FLOAT32 || element == MemorySize.FLOAT64) {
                return element == MemorySize.FLOAT32 ? SINGLES : DOUBLES;
            }
            return switch (MemorySize.getSize(element)) {
                case 1 -> BYTES;
                case 2 -> WORDS;
                case 4 -> DWORDS;
                default -> QWORDS;
            };
        }
    }

    /** An 80-bit number. */
    record Extended(int signAndExponent, long significand) {}

    private static final int[] NOTABLE_EXPONENTS = {
        0, 15, 24, 31, 53, 59, 63, 64, -64, 62, -62, 127, -126, -149, 500, -500, 1023, -1022, -1074, 8192, -8192
    };

    private final RandomGenerator random;
    private final Mode mode;
    private final long[] previous = new long[Shape.values().length];
    private Extended previousExtended = new Extended(0x3fff, Long.MIN_VALUE);

    /** One in so many numbers is not an everyday one. */
    private final int rarity;

    Values(RandomGenerator random, Mode mode) {
        this.mode = mode;
        this.random = random;
        rarity = random.nextBoolean() ? 1 : 8;
    }

    boolean oneIn(int n) {
        return random.nextInt(n) == 0;
    }

    /** A general register: a boundary value of some width, under random bits or none. */
    long general() {
        int bits = 8 << random.nextInt(4);
        long value = oneIn(12) ? selector() : integer(bits);
        if (oneIn(5)) {
            value = previous[Shape.QWORDS.ordinal()];
        } else if (bits < 64 && oneIn(2)) {
            value = (value & mask(bits)) | (oneIn(2) ? random.nextLong() << bits : 0);
        }
        previous[Shape.QWORDS.ordinal()] = value;
        return value;
    }

    /** Mostly one that user code can load; else the null one, the kernel's, or one beyond its table. */
    int selector() {
        int[] others = {0, 3, 0x10, 0x18, 0x28, 0x31, 0x3b, 0x07, 0x83, 0xfffb};
        int[] usual = {mode.codeSelector, mode.dataSelector, AddressSpace.CODE_64, AddressSpace.FLAT_DATA};
        return oneIn(3) ? others[random.nextInt(others.length)] : usual[random.nextInt(usual.length)];
    }

    /** Extended with its sign to 64 bits. */
    long integer(int bits) {
        long value = switch (random.nextInt(8)) {
            case 0 -> random.nextInt(-2, 3);
            case 1 -> random.nextInt(-17, 67);
            case 2 -> (1L << (bits - 1)) + random.nextInt(-2, 2);
            case 3 -> (1L << random.nextInt(bits)) + random.nextInt(-1, 2);
            case 4 -> random.nextLong() >> random.nextInt(64 - bits, 64);
            case 5 -> pattern();
            default -> random.nextLong();
        };
        return value << (64 - bits) >> (64 - bits);
    }

    long packed(Shape shape) {
        long lanes = 0;
        for (int position = 0; position < 64; position += shape.bits) {
            long lane = switch (shape) {
                case SINGLES -> binary(8, 23);
                case DOUBLES -> binary(11, 52);
                default -> integer(shape.bits);
            };
            if (oneIn(4)) {
                lane = (previous[shape.ordinal()] + random.nextInt(-1, 2)) ^ (oneIn(3) ? 1L << (shape.bits - 1) : 0);
            }
            previous[shape.ordinal()] = lane;
            lanes |= (lane & mask(shape.bits)) << position;
        }
        return lanes;
    }

    private long binary(int exponentBits, int fractionBits) {
        long sign = oneIn(3) ? 1L << exponentBits : 0;
        return (sign | exponent(exponentBits)) << fractionBits | pattern() >>> (64 - fractionBits);
    }

    Extended extended() {
        int exponent = exponent(15);
        boolean integerBit = (exponent != 0) != oneIn(24 * rarity);
        Extended value =
                new Extended(exponent | (oneIn(3) ? 0x8000 : 0), pattern() >>> 1 | (integerBit ? Long.MIN_VALUE : 0));
        if (oneIn(5)) {
            value = new Extended(
                    previousExtended.signAndExponent ^ (oneIn(2) ? 0x8000 : 0) ^ (oneIn(4) ? 1 : 0),
                    previousExtended.significand ^ random.nextInt(3));
        }
        previousExtended = value;
        return value;
    }

    /** A biased exponent. */
    private int exponent(int bits) {
        int special = (1 << bits) - 1;
        int bias = special / 2;
        if (!oneIn(rarity)) {
            return bias + random.nextInt(-4, 8);
        }
        int exponent = switch (random.nextInt(10)) {
            case 0, 1 -> 0;
            case 2 -> special;
            case 3 -> special - random.nextInt(4);
            case 4 -> random.nextInt(4);
            case 5 -> random.nextInt(special);
            case 6 -> bias + random.nextInt(-70, 70);
            case 7 -> bias + random.nextInt(-2, 2);
            default -> bias + NOTABLE_EXPONENTS[random.nextInt(NOTABLE_EXPONENTS.length)] - random.nextInt(-1, 2);
        };
        return exponent >= 0 && exponent <= special ? exponent : bias;
    }

    /** Random bits, or runs of ones and zeros. */
    private long pattern() {
        return switch (random.nextInt(10)) {
            case 0, 1 -> 0;
            case 2 -> -1;
            case 3 -> 1L << random.nextInt(64);
            case 4 -> ((1L << random.nextInt(64)) - 1) << random.nextInt(64);
            case 5 -> random.nextLong() << random.nextInt(64);
            case 6 -> -1L << random.nextInt(64);
            default -> random.nextLong();
        };
    }

    private static long mask(int bits) {
        return -1L >>> (64 - bits);
    }
}
