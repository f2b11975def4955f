package org.backplane.engine.soft.code;

import org.jspecify.annotations.Nullable;

/** Finds blocks by key. */
final class BlockTable {
    private static final int BITS = 18;

    private final @Nullable Block[] buckets = new Block[1 << BITS];

    /** Neighbours in the guest stay neighbours here, which spares the host's cache. */
    private static int bucket(long key) {
        return (int) (key >>> 2 ^ key >>> (BITS + 2)) & (1 << BITS) - 1;
    }

    @Nullable
    Block get(long key) {
        Block block = buckets[bucket(key)];
        while (block != null && block.key != key) {
            block = block.nextInBucket;
        }
        return block;
    }

    void add(Block block) {
        block.nextInBucket = buckets[bucket(block.key)];
        buckets[bucket(block.key)] = block;
    }

    void remove(Block block) {
        Block before = null;
        for (Block at = buckets[bucket(block.key)]; at != null && at.key != block.key; at = at.nextInBucket) {
            before = at;
        }
        if (before == null) {
            buckets[bucket(block.key)] = block.nextInBucket;
        } else {
            before.nextInBucket = block.nextInBucket;
        }
        block.nextInBucket = null;
    }
}
