package org.backplane.bench;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.api.device.GuestMemory;

/** Plays a guest's driver for the bench's {@code vmmdev0}. Its requests take RAM from 1 MiB up. */
public final class VmmDevDriver {
    private static final int HEADER_SIZE = 24;
    private static final int HEADER_VERSION = 0x10001;
    private static final int STATUS = 12;
    private static final int ACKNOWLEDGE_EVENTS = 41;
    private static final int CTL_GUEST_FILTER_MASK = 42;
    private static final int EVENT_HGCM = 2;
    private static final int PAGE_SIZE = 4096;
    private static final long FIRST_ADDRESS = 1 << 20;

    /** A request that has been made. Offsets count from the end of its header. */
    public record Answer(GuestMemory memory, long address) {
        public int status() {
            return (int) memory.read(address + STATUS, Integer.BYTES);
        }

        public long get(int offset, int size) {
            return memory.read(address + HEADER_SIZE + offset, size);
        }
    }

    private final Bench bench;
    private final Card card;
    private long free = FIRST_ADDRESS;

    public VmmDevDriver(Bench bench) {
        this.bench = bench;
        card = bench.card("vmmdev0").enable();
        request(CTL_GUEST_FILTER_MASK, EVENT_HGCM, 0);
    }

    /** Connects, or throws {@link IllegalStateException} with the status. */
    public HgcmClient connect(String service) {
        return new HgcmClient(bench, this, service);
    }

    /** Makes a request whose body is these 32-bit words. */
    public Answer request(int type, int... words) {
        ByteBuffer body = body(words.length * Integer.BYTES);
        body.asIntBuffer().put(words);
        return request(type, body);
    }

    /** Makes a request whose body is all of a buffer. */
    public Answer request(int type, ByteBuffer body) {
        long address = allocate(HEADER_SIZE + body.capacity());
        ByteBuffer request = body(HEADER_SIZE + body.capacity());
        request.putInt(request.capacity()).putInt(HEADER_VERSION).putInt(type).putInt(-1);
        request.put(HEADER_SIZE, body, 0, body.capacity());
        bench.memory().write(address, MemorySegment.ofBuffer(request.clear()));
        card.write(0, 0, Integer.BYTES, address);
        return new Answer(bench.memory(), address);
    }

    /** Fetches the pending events, as an interrupt handler does. */
    public int takeEvents() {
        return (int) request(ACKNOWLEDGE_EVENTS, 0).get(0, Integer.BYTES);
    }

    /** Whole pages. Once the RAM is used up, those of the oldest requests are used again. */
    long allocate(long size) {
        long bytes = Math.ceilDiv(size, PAGE_SIZE) * PAGE_SIZE;
        long address = bench.memory().contains(free, bytes) ? free : FIRST_ADDRESS;
        free = address + bytes;
        return address;
    }

    static ByteBuffer body(int size) {
        return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    }
}
