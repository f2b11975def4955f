package org.backplane.image.vhd;

/** A footer's cylinders, heads and sectors per track, in 16, 8 and 8 bits. */
final class Geometry {
    /** It tells readers to go by the size in bytes. */
    static final int LARGEST = pack(65535, 16, 255);

    private Geometry() {}

    static long sectorsOf(int geometry) {
        return (long) (geometry >>> 16) * (geometry >> 8 & 0xff) * (geometry & 0xff);
    }

    /** The specification's geometry if that is exact. One that is rounded down would hide the disk's end from some. */
    static int of(long sectors) {
        int geometry = sectors < sectorsOf(LARGEST) ? specified(sectors) : LARGEST;
        return sectorsOf(geometry) == sectors ? geometry : LARGEST;
    }

    private static int specified(long sectors) {
        long heads = Math.max(4, Math.ceilDiv(sectors / 17, 1024));
        if (heads <= 16 && sectors / 17 < heads * 1024) {
            return pack(sectors / 17 / heads, heads, 17);
        }
        int perTrack = sectors / 31 < 16 * 1024 ? 31 : sectors < 65535 * 16 * 63 ? 63 : 255;
        return pack(sectors / perTrack / 16, 16, perTrack);
    }

    private static int pack(long cylinders, long heads, int perTrack) {
        return (int) (cylinders << 16 | heads << 8 | perTrack);
    }
}
