package org.backplane.bench;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.backplane.api.device.GuestMemory;

/** A {@link VirtioDriver}'s side of a split virtqueue. A request is known by its head, the number of its first descriptor. */
public final class VirtioRing {
    public static final int NEXT = 1;
    public static final int WRITE = 2;
    public static final int INDIRECT = 4;

    private static final int DESCRIPTOR_SIZE = 16;

    /** A piece of a request. */
    public record Buffer(long address, int length, boolean writable) {}

    /** A request that has come back, with the count of bytes that the device has written. */
    public record Used(int head, int length) {}

    final long table;
    final long available;
    final long used;

    private final VirtioDriver driver;
    private final GuestMemory memory;
    private final int size;
    private final Runnable doorbell;
    private final BitSet taken = new BitSet();
    private final Map<Integer, int[]> descriptorsByHead = new HashMap<>();
    private int offered;
    private int seen;

    VirtioRing(VirtioDriver driver, GuestMemory memory, int size, Runnable doorbell) {
        this.driver = driver;
        this.memory = memory;
        this.size = size;
        this.doorbell = doorbell;
        table = driver.allocate(DESCRIPTOR_SIZE * size);
        available = driver.allocate(6 + 2 * size);
        used = driver.allocate(6 + 8 * size);
    }

    public int size() {
        return size;
    }

    /** Adds a request and notifies the device. */
    public int submit(Buffer... pieces) {
        int head = add(pieces);
        kick();
        return head;
    }

    /** Adds a request without notifying the device. */
    public int add(Buffer... pieces) {
        int[] descriptors = claim(pieces.length);
        link(table, descriptors, pieces);
        return offer(descriptors[0]);
    }

    /** Adds a request as one descriptor that leads to a table of its own. */
    public int addIndirect(Buffer... pieces) {
        long indirect = driver.allocate(DESCRIPTOR_SIZE * pieces.length);
        link(indirect, IntStream.range(0, pieces.length).toArray(), pieces);
        int head = claim(1)[0];
        describe(table, head, indirect, DESCRIPTOR_SIZE * pieces.length, INDIRECT, 0);
        return offer(head);
    }

    public void kick() {
        doorbell.run();
    }

    /** What has come back since the last call. */
    public List<Used> takeUsed() {
        List<Used> entries = new ArrayList<>();
        for (; (char) seen != memory.read(used + 2, 2); seen++) {
            long entry = used + 4 + 8L * (seen % size);
            Used request = new Used((int) memory.read(entry, 4), (int) memory.read(entry + 4, 4));
            IntStream.of(descriptorsByHead.getOrDefault(request.head(), new int[0]))
                    .forEach(taken::clear);
            entries.add(request);
        }
        return entries;
    }

    /** Without event indexes: asks for no interrupts, or for them again. */
    public void suppressInterrupts(boolean suppress) {
        memory.write(available, 2, suppress ? 1 : 0);
    }

    /** With event indexes: asks for an interrupt when {@code count} more requests than were seen have come back. */
    public void interruptAfter(int count) {
        memory.write(available + 4 + 2L * size, 2, seen + count - 1);
    }

    /** With event indexes: whether the device wants to be notified of the next request. */
    public boolean wantsKick() {
        return memory.read(used + 4 + 8L * size, 2) == (char) offered;
    }

    /** The address of the descriptor table. This and the methods below are for a driver that breaks the rules. */
    public long table() {
        return table;
    }

    public long availableRing() {
        return available;
    }

    /** Writes a descriptor of any table. */
    public void describe(long inTable, int index, long address, int length, int flags, int next) {
        long descriptor = inTable + (long) DESCRIPTOR_SIZE * index;
        memory.write(descriptor, 8, address);
        memory.write(descriptor + 8, 4, length);
        memory.write(descriptor + 12, 2, flags);
        memory.write(descriptor + 14, 2, next);
    }

    /** Puts a head in the available ring, and returns it. */
    public int offer(int head) {
        memory.write(available + 4 + 2L * (offered++ % size), 2, head);
        memory.write(available + 2, 2, offered);
        return head;
    }

    private int[] claim(int count) {
        int[] descriptors = IntStream.range(0, size)
                .filter(index -> !taken.get(index))
                .limit(count)
                .toArray();
        if (descriptors.length < count) {
            throw new IllegalStateException("the queue is full; call takeUsed, or use addIndirect");
        }
        IntStream.of(descriptors).forEach(taken::set);
        descriptorsByHead.put(descriptors[0], descriptors);
        return descriptors;
    }

    private void link(long inTable, int[] descriptors, Buffer[] pieces) {
        for (int i = 0; i < pieces.length; i++) {
            boolean last = i == pieces.length - 1;
            int flags = (last ? 0 : NEXT) | (pieces[i].writable() ? WRITE : 0);
            int next = last ? 0 : descriptors[i + 1];
            describe(inTable, descriptors[i], pieces[i].address(), pieces[i].length(), flags, next);
        }
    }
}
