package org.backplane.core.gmm;

import java.util.BitSet;
import java.util.Objects;
import java.util.function.Supplier;
import org.backplane.api.config.Sizes;
import org.backplane.api.machine.MachineException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The platform's pool of guest memory. Machines take it a chunk at a time, and give it back zeroed. */
public final class Gmm implements AutoCloseable {
    /** The most that all guests together can have touched. */
    public static final long CAPACITY = 512L << 30;

    static final long CHUNK_SIZE = 2 << 20;

    private static final Logger LOG = LoggerFactory.getLogger(Gmm.class);
    private static final int CHUNKS = (int) (CAPACITY / CHUNK_SIZE);

    record Chunk(int id, long address) {}

    private final Supplier<HostMemory> source;
    private final BitSet taken = new BitSet();
    private @Nullable HostMemory host;

    public Gmm() {
        this(Gmm::bestForThisHost);
    }

    Gmm(Supplier<HostMemory> source) {
        this.source = source;
    }

    public synchronized long committedBytes() {
        return taken.cardinality() * CHUNK_SIZE;
    }

    /** Gives up the address range, unless a machine whose CPU could not be stopped still has memory in it. */
    @Override
    public synchronized void close() {
        if (host != null && taken.isEmpty()) {
            host.close();
            host = null;
        }
    }

    synchronized Chunk allocate() {
        int id = taken.nextClearBit(0);
        if (id == CHUNKS) {
            throw new MachineException("the guests have used all " + Sizes.format(CAPACITY) + " of guest memory");
        }
        if (host == null) {
            host = source.get();
        }
        Chunk chunk = new Chunk(id, host.commit(id));
        taken.set(id);
        return chunk;
    }

    synchronized void free(Chunk chunk) {
        Objects.requireNonNull(host).release(chunk.id());
        taken.clear(chunk.id());
    }

    private static HostMemory bestForThisHost() {
        if (LinuxHostMemory.isSupported()) {
            try {
                return new LinuxHostMemory(CHUNKS);
            } catch (MachineException e) {
                LOG.info("No address range for guest memory, so chunks are allocated one by one", e);
            }
        }
        return new PortableHostMemory();
    }
}
