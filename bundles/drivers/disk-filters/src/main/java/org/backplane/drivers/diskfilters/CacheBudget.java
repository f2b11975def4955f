package org.backplane.drivers.diskfilters;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The bound on the memory of all block caches of a platform. Each cache may have an equal
 * part, and what one does not want goes to the others. Any thread may call it.
 */
final class CacheBudget {
    private static final long DEFAULT_LIMIT = 256 << 20;

    private final List<Share> shares = new ArrayList<>();
    private long limit = DEFAULT_LIMIT;
    private long used;

    /** In bytes, as all sizes here. */
    synchronized long limit() {
        return limit;
    }

    synchronized void setLimit(long bytes) {
        if (bytes < 0) {
            throw new IllegalArgumentException("a limit cannot be negative");
        }
        limit = bytes;
        divide();
    }

    synchronized long used() {
        return used;
    }

    /**
     * Opens a share that wants nothing yet.
     *
     * @param changed hears that the allowance has changed, on any thread, so it should only schedule a task
     */
    synchronized Share open(Runnable changed) {
        Share share = new Share(changed);
        shares.add(share);
        return share;
    }

    private void divide() {
        shares.sort(Comparator.comparingLong(share -> share.wish));
        long left = limit;
        for (int i = 0; i < shares.size(); i++) {
            Share share = shares.get(i);
            long allowance = Math.min(share.wish, left / (shares.size() - i));
            left -= allowance;
            if (allowance != share.allowance) {
                share.allowance = allowance;
                share.changed.run();
            }
        }
    }

    /** One cache's part of the budget. */
    final class Share implements AutoCloseable {
        private final Runnable changed;
        private long wish;
        private long allowance;
        private long taken;

        private Share(Runnable changed) {
            this.changed = changed;
        }

        void want(long bytes) {
            synchronized (CacheBudget.this) {
                wish = bytes;
                divide();
            }
        }

        long allowance() {
            synchronized (CacheBudget.this) {
                return allowance;
            }
        }

        /** Counts memory that is about to be allocated, unless that would exceed the allowance or the platform's limit. */
        boolean take(long bytes) {
            synchronized (CacheBudget.this) {
                boolean fits = bytes <= allowance - taken && bytes <= limit - used;
                if (fits) {
                    taken += bytes;
                    used += bytes;
                }
                return fits;
            }
        }

        /** All that was taken has been freed. */
        void giveBack() {
            synchronized (CacheBudget.this) {
                used -= taken;
                taken = 0;
            }
        }

        @Override
        public void close() {
            synchronized (CacheBudget.this) {
                giveBack();
                shares.remove(this);
                divide();
            }
        }
    }
}
