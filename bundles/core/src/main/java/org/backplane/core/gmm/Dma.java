package org.backplane.core.gmm;

import static org.backplane.api.engine.SystemBus.ZERO_PAGE;
import static org.backplane.core.gmm.Pages.HOST;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.api.device.GuestMemory;
import org.backplane.core.bus.Region;

/** A machine's memory as everything but its CPUs reaches it. A page stays where it is while it is being copied. */
public final class Dma implements GuestMemory {
    private static final ValueLayout.OfShort SHORT = ValueLayout.JAVA_SHORT.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ValueLayout.OfInt INT = ValueLayout.JAVA_INT.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ValueLayout.OfLong LONG = ValueLayout.JAVA_LONG.withOrder(ByteOrder.LITTLE_ENDIAN);

    /** Which addresses of the map a transfer may touch. */
    interface Reach {
        boolean includes(long address, boolean forWriting);
    }

    private final GuestRam ram;
    private final Reach reach;
    private final PageMap map;

    public Dma(GuestRam ram) {
        this(ram, ram::isReachable);
    }

    Dma(GuestRam ram, Reach reach) {
        this.ram = ram;
        this.reach = reach;
        this.map = ram.map;
    }

    @Override
    public boolean contains(long address, long size) {
        return ram.layout.isRam(address, size);
    }

    @Override
    public boolean read(long address, MemorySegment into) {
        boolean allRam = true;
        for (long done = 0, length; done < into.byteSize(); done += length) {
            length = lengthInPage(address + done, into.byteSize() - done);
            // A transfer that starts beyond all RAM does not wrap around into it.
            long stamp = address < 0 ? 0 : pin(address + done, false);
            if (stamp == 0) {
                into.asSlice(done, length).fill((byte) 0xff);
                allRam = false;
                continue;
            }
            try {
                long host = locate(address + done);
                if (host == ZERO_PAGE) {
                    into.asSlice(done, length).fill((byte) 0);
                } else {
                    MemorySegment.copy(HOST, host, into, done, length);
                }
            } finally {
                map.lock.unlock(stamp);
            }
        }
        return allRam;
    }

    @Override
    public boolean write(long address, MemorySegment from) {
        boolean allRam = true;
        for (long done = 0, length; done < from.byteSize(); done += length) {
            length = lengthInPage(address + done, from.byteSize() - done);
            long stamp = address < 0 ? 0 : pin(address + done, true);
            if (stamp == 0) {
                allRam = false;
                continue;
            }
            try {
                MemorySegment.copy(from, done, HOST, locate(address + done), length);
                ram.announce(entryOf(address + done), address + done, length);
            } finally {
                map.lock.unlock(stamp);
            }
        }
        return allRam;
    }

    @Override
    public long read(long address, int size) {
        if (!isAligned(address, size)) {
            byte[] bytes = new byte[Long.BYTES];
            read(address, bytes, 0, size);
            return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong();
        }
        long stamp = pin(address, false);
        if (stamp == 0) {
            return Region.allOnes(size);
        }
        try {
            long host = locate(address);
            if (host == ZERO_PAGE) {
                return 0;
            }
            return switch (size) {
                case 1 -> Byte.toUnsignedLong(HOST.get(ValueLayout.JAVA_BYTE, host));
                case 2 -> Short.toUnsignedLong(HOST.get(SHORT, host));
                case 4 -> Integer.toUnsignedLong(HOST.get(INT, host));
                default -> HOST.get(LONG, host);
            };
        } finally {
            map.lock.unlock(stamp);
        }
    }

    @Override
    public void write(long address, int size, long value) {
        if (!isAligned(address, size)) {
            ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
            write(address, bytes.putLong(value).array(), 0, size);
            return;
        }
        long stamp = pin(address, true);
        if (stamp == 0) {
            return;
        }
        try {
            long host = locate(address);
            switch (size) {
                case 1 -> HOST.set(ValueLayout.JAVA_BYTE, host, (byte) value);
                case 2 -> HOST.set(SHORT, host, (short) value);
                case 4 -> HOST.set(INT, host, (int) value);
                default -> HOST.set(LONG, host, value);
            }
            ram.announce(entryOf(address), address, size);
        } finally {
            map.lock.unlock(stamp);
        }
    }

    /** Makes a page ready, and returns the stamp of a lock that keeps it so, or 0 if there is no memory to reach. */
    private long pin(long address, boolean forWriting) {
        if (!reach.includes(address, forWriting)) {
            return 0;
        }
        long stamp = map.lock.readLock();
        if (!ram.isClosed() && GuestRam.isReady(entryOf(address), forWriting)) {
            return stamp;
        }
        map.lock.unlockRead(stamp);
        stamp = map.lock.writeLock();
        boolean ready = false;
        try {
            if (!ram.isClosed()) {
                ram.makeReady(Pages.numberOf(address), forWriting);
                ready = true;
            }
        } finally {
            if (!ready) {
                map.lock.unlockWrite(stamp);
            }
        }
        return ready ? stamp : 0;
    }

    private int entryOf(long address) {
        return map.get(Pages.numberOf(address));
    }

    private long locate(long address) {
        long page = ram.addressOf(entryOf(address));
        return page == ZERO_PAGE ? page : page + (address & (Pages.SIZE - 1));
    }

    private static long lengthInPage(long address, long remaining) {
        return Math.min(remaining, Pages.SIZE - (address & (Pages.SIZE - 1)));
    }

    private static boolean isAligned(long address, int size) {
        if (Integer.bitCount(size) != 1 || size > Long.BYTES || size < 0) {
            throw new IllegalArgumentException("an access has 1, 2, 4 or 8 bytes, not " + size);
        }
        return (address & (size - 1)) == 0;
    }
}
