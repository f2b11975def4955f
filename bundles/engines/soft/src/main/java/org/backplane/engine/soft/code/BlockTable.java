package org.backplane.engine.soft.code;

import org.jspecify.annotations.Nullable;

/** Finds blocks by key. It starts small, since most forks run little code. */
final class BlockTable {
    private static final int INITIAL_BUCKETS = 1 << 12;

    private @Nullable Block[] buckets = new Block[INITIAL_BUCKETS];
    private int count;

    /** Neighbours in the guest stay neighbours here, which spares the host's cache. */
    private int bucket(long key) {
        int page = (int) (key >>> 12) * 0x9e37_79b9;
        return (((int) key >>> 2) + (page >>> 8)) & (buckets.length - 1);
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
        if (++count > buckets.length) {
            grow();
        }
        insert(block);
    }

    void clear() {
        buckets = new Block[INITIAL_BUCKETS];
        count = 0;
    }

    private void grow() {
        @Nullable Block[] old = buckets;
        buckets = new Block[4 * old.length];
        for (Block first : old) {
            for (Block block = first, next; block != null; block = next) {
                next = block.nextInBucket;
                insert(block);
            }
        }
    }

    private void insert(Block block) {
        block.nextInBucket = buckets[bucket(block.key)];
        buckets[bucket(block.key)] = block;
    }

    void remove(Block block) {
        count--;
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
