package org.backplane.core.gmm;

/** Where chunks come from. Calls are serialised by the {@link Gmm}. */
interface HostMemory extends AutoCloseable {
    /** Backs a chunk with zeros, and returns its native address, which is aligned to a page. */
    long commit(int chunk);

    /** Gives a chunk's memory back to the host. */
    void release(int chunk);

    @Override
    void close();
}
