package org.backplane.image.qcow2;

import java.util.stream.LongStream;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.Place;

/** The bits of L1 and L2 entries. */
final class Entries {
    /** The cluster's refcount is 1, so it can be written where it is. */
    static final long COPIED = 1L << 63;

    static final long COMPRESSED = 1L << 62;
    static final long ZERO = 1;
    static final long OFFSET = 0x00ff_ffff_ffff_fe00L;

    private Entries() {}

    static Place.Packed packed(long entry, int clusterBits) {
        int offsetBits = 62 - (clusterBits - 8);
        long position = entry & ((1L << offsetBits) - 1);
        long sectors = ((entry & (COMPRESSED - 1)) >>> offsetBits) + 1;
        return new Place.Packed(position, (int) (sectors * Bytes.SECTOR - position % Bytes.SECTOR));
    }

    /** The positions of the clusters that an L2 entry holds a reference to. */
    static long[] clustersOf(long entry, int clusterBits) {
        if ((entry & COMPRESSED) == 0) {
            return (entry & OFFSET) == 0 ? new long[0] : new long[] {entry & OFFSET};
        }
        Place.Packed packed = packed(entry, clusterBits);
        long last = packed.position() + packed.length() - 1;
        return LongStream.rangeClosed(packed.position() >> clusterBits, last >> clusterBits)
                .map(cluster -> cluster << clusterBits)
                .toArray();
    }
}
