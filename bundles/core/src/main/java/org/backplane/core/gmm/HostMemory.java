package org.backplane.core.gmm;

import org.backplane.api.machine.MachineException;
import org.slf4j.LoggerFactory;

/** Where chunks come from. Calls are serialised by the {@link PagePool}. */
interface HostMemory extends AutoCloseable {
    static HostMemory best() {
        if (LinuxHostMemory.isSupported()) {
            try {
                return new LinuxHostMemory(PagePool.MAX_CHUNKS);
            } catch (MachineException e) {
                LoggerFactory.getLogger(HostMemory.class)
                        .info("No address range for guest memory, so chunks are allocated one by one", e);
            }
        }
        return new PortableHostMemory();
    }

    /** Backs a chunk with zeros, and returns its native address, which is aligned to a page. */
    long commit(int chunk);

    /** Gives a chunk's memory back to the host. */
    void release(int chunk);

    @Override
    void close();
}
