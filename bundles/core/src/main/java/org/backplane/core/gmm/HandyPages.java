package org.backplane.core.gmm;

import java.util.function.BooleanSupplier;

/** Free pages that a machine takes in batches, so that most faults need neither the pool nor the policy. */
final class HandyPages {
    static final int BATCH = 128;

    /** When memory has run out: enough for an instruction to finish, after which the CPU waits. */
    private static final int OVERDRAFT = 8;

    private final PagePool pool;
    private final BooleanSupplier mayTakeBatch;
    private final int[] pages = new int[BATCH];
    private int next;
    private int end;

    HandyPages(PagePool pool, BooleanSupplier mayTakeBatch) {
        this.pool = pool;
        this.mayTakeBatch = mayTakeBatch;
    }

    /** A private page with stale contents. Call this and {@link #giveBack} with the machine's write lock. */
    int take() {
        if (next == end) {
            int count = mayTakeBatch.getAsBoolean() ? BATCH : OVERDRAFT;
            next = 0;
            end = 0;
            pool.inBatch(() -> {
                for (; end < count; end++) {
                    pages[end] = pool.allocate();
                }
            });
        }
        return pages[next++];
    }

    void giveBack() {
        while (next < end) {
            pool.release(pages[next++]);
        }
    }
}
