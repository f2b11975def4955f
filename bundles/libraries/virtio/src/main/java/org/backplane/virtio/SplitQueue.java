package org.backplane.virtio;

import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.Comparator;
import java.util.List;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Task;
import org.jspecify.annotations.Nullable;

/** A split virtqueue (virtio 1.2, section 2.7). */
final class SplitQueue implements Virtqueue {
    static final long VIRTIO_F_INDIRECT_DESC = 1L << 28;
    static final long VIRTIO_F_EVENT_IDX = 1L << 29;

    // Both rings have flags, an index, their entries, and then the event index for the other ring.
    private static final int FLAGS = 0;
    private static final int INDEX = 2;
    private static final int ENTRIES = 4;
    private static final int AVAILABLE_ENTRY_SIZE = 2;
    private static final int USED_ENTRY_SIZE = 8;
    private static final int VIRTQ_AVAIL_F_NO_INTERRUPT = 1;

    final QueueState state = new QueueState();
    final GuestMemory dma;
    final MemorySegment scratch = MemorySegment.ofArray(new byte[Long.BYTES]);

    private final Description.Queue declared;
    private final Virtio device;
    private final Interrupts interrupts;
    private final ChainReader chains;
    private final Runnable handler;
    private final Task serveLater;
    private final Counter requests;

    // These last only as long as a batch.
    private boolean inBatch;
    private int takenInBatch;
    private int unpublished;

    SplitQueue(
            DeviceContext context, Description.Queue declared, Virtio device, GuestMemory dma, Interrupts interrupts) {
        this.declared = declared;
        this.device = device;
        this.dma = dma;
        this.interrupts = interrupts;
        chains = new ChainReader(dma);
        handler = () -> declared.available().accept(this);
        serveLater = context.task("virtqueue " + declared.name(), this::serve);
        requests = context.counter(declared.name() + " requests");
        state.size = declared.size();
    }

    @Override
    public @Nullable Request take() {
        if (!isLive()) {
            return null;
        }
        try {
            if (!hasAvailable()) {
                return null;
            }
            if (inBatch && ++takenInBatch > state.size) {
                serveLater.schedule();
                return null;
            }
            int head = read16(availableEntry(slot(state.nextAvailable)));
            Chain chain = chains.read(state, head, device.negotiated(VIRTIO_F_INDIRECT_DESC));
            state.nextAvailable = wrap(state.nextAvailable + 1);
            state.add(chain);
            requests.increment();
            return chain.handedOutBy(this);
        } catch (BadQueueException e) {
            fail(String.valueOf(e.getMessage()));
            return null;
        }
    }

    @Override
    public List<Request> pending() {
        return state.pending.stream()
                .filter(this::holds)
                .sorted(Comparator.comparingLong(Chain::id))
                .map(chain -> chain.handedOutBy(this))
                .toList();
    }

    @Override
    public void batch(Runnable work) {
        if (inBatch) {
            work.run();
            return;
        }
        inBatch = true;
        takenInBatch = 0;
        try {
            work.run();
        } finally {
            inBatch = false;
            publish();
        }
    }

    /** The driver has notified this queue. Drivers do so before they are ready, too, and are served then. */
    void serve() {
        if (isLive()) {
            batch(handler);
        }
    }

    void enable() {
        try {
            checkRings();
            state.enabled = true;
        } catch (BadQueueException e) {
            fail(String.valueOf(e.getMessage()));
        }
    }

    void reset() {
        state.clear(declared.size());
    }

    boolean holds(Chain chain) {
        return state.holds(chain) && device.isReady();
    }

    void complete(Chain chain, int writtenBytes) {
        state.remove(chain);
        long entry = usedEntry(slot(state.nextUsed));
        scratch.set(ChainReader.LE64, 0, (long) writtenBytes << Integer.SIZE | chain.descriptor(0));
        dma.write(entry, scratch);
        state.nextUsed = wrap(state.nextUsed + 1);
        unpublished++;
        if (!inBatch) {
            publish();
        }
    }

    void fail(String mistake) {
        device.fail("queue '" + declared.name() + "': " + mistake);
    }

    private boolean isLive() {
        return state.enabled && device.isReady();
    }

    /** A driver with event indexes is asked to notify only when the ring is empty, so a busy queue costs it no exits. */
    private boolean hasAvailable() throws BadQueueException {
        if (state.seenAvailable != state.nextAvailable || lookForMore()) {
            return true;
        }
        if (!device.negotiated(VIRTIO_F_EVENT_IDX)) {
            return false;
        }
        dma.write(usedEntry(state.size), Short.BYTES, state.nextAvailable);
        // A driver that adds a request now either sees the event index, or is seen here.
        VarHandle.fullFence();
        return lookForMore();
    }

    private boolean lookForMore() throws BadQueueException {
        int index = read16(state.availableRing + INDEX);
        VarHandle.acquireFence();
        int waiting = wrap(index - state.nextAvailable);
        if (waiting > state.size) {
            throw new BadQueueException("%d requests are said to wait in a ring of %d".formatted(waiting, state.size));
        }
        state.seenAvailable = index;
        return waiting != 0;
    }

    private void publish() {
        int count = unpublished;
        if (count == 0) {
            return;
        }
        unpublished = 0;
        dma.write(state.usedRing + INDEX, Short.BYTES, state.nextUsed);
        // A driver that asks for interrupts again now either sees the index, or is seen here.
        VarHandle.fullFence();
        boolean wanted = device.negotiated(VIRTIO_F_EVENT_IDX)
                ? wrap(state.nextUsed - read16(availableEntry(state.size)) - 1) < count
                : (read16(state.availableRing + FLAGS) & VIRTQ_AVAIL_F_NO_INTERRUPT) == 0;
        if (wanted) {
            interrupts.queueUsed(state.vector);
        }
    }

    private void checkRings() throws BadQueueException {
        if (Integer.bitCount(state.size) != 1 || state.size > declared.size()) {
            throw new BadQueueException(
                    "the size is %d, and not a power of two up to %d".formatted(state.size, declared.size()));
        }
        // Without the feature, a driver may leave out the event indexes.
        int event = device.negotiated(VIRTIO_F_EVENT_IDX) ? Short.BYTES : 0;
        Area table = area(state.descriptorTable, ChainReader.DESCRIPTOR_SIZE * state.size, 16);
        Area available = area(state.availableRing, ENTRIES + AVAILABLE_ENTRY_SIZE * state.size + event, 2);
        Area used = area(state.usedRing, ENTRIES + USED_ENTRY_SIZE * state.size + event, 4);
        if (table.overlaps(available) || table.overlaps(used) || available.overlaps(used)) {
            throw new BadQueueException("the descriptor table and the rings overlap");
        }
    }

    private Area area(long address, int size, int alignment) throws BadQueueException {
        if (address % alignment != 0 || !dma.contains(address, size)) {
            throw new BadQueueException(
                    "%d bytes at 0x%x are not RAM that is aligned to %d".formatted(size, address, alignment));
        }
        return new Area(address, address + size);
    }

    private long availableEntry(int slot) {
        return state.availableRing + ENTRIES + (long) AVAILABLE_ENTRY_SIZE * slot;
    }

    private long usedEntry(int slot) {
        return state.usedRing + ENTRIES + (long) USED_ENTRY_SIZE * slot;
    }

    private int slot(int index) {
        return index & (state.size - 1);
    }

    private int read16(long address) {
        return (int) dma.read(address, Short.BYTES);
    }

    private static int wrap(int index) {
        return index & 0xffff;
    }

    private record Area(long start, long end) {
        boolean overlaps(Area other) {
            return start < other.end && other.start < end;
        }
    }
}
