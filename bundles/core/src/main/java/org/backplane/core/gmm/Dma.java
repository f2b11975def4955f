package org.backplane.core.gmm;

import static org.backplane.api.engine.SystemBus.NOT_RAM;
import static org.backplane.api.engine.SystemBus.PAGE_SIZE;
import static org.backplane.api.engine.SystemBus.ZERO_PAGE;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.locks.StampedLock;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.device.GuestMemory;
import org.backplane.core.bus.Region;

/** A machine's RAM as everything but its CPUs reaches it. */
public final class Dma implements GuestMemory {
    /** Hears of writes to watched pages. */
    public interface Watcher {
        void written(long address, long size);
    }

    private static final MemorySegment HOST = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);
    private static final ValueLayout.OfShort SHORT = ValueLayout.JAVA_SHORT.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ValueLayout.OfInt INT = ValueLayout.JAVA_INT.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ValueLayout.OfLong LONG = ValueLayout.JAVA_LONG.withOrder(ByteOrder.LITTLE_ENDIAN);

    private final GuestRam ram;
    private final MemoryRange[] ranges;
    private final Watcher watcher;

    /** Shared by transfers, so that none is under way when its pages go back to the pool, and to another machine. */
    private final StampedLock transfers = new StampedLock();

    private boolean closed;

    public Dma(GuestRam ram, Watcher watcher) {
        this.ram = ram;
        this.ranges = ram.ranges().toArray(MemoryRange[]::new);
        this.watcher = watcher;
    }

    /** Gives all pages back. The CPUs must have stopped. */
    public void discard(boolean forGood) {
        long stamp = transfers.writeLock();
        try {
            closed |= forGood;
            ram.discard();
        } finally {
            transfers.unlockWrite(stamp);
        }
    }

    @Override
    public boolean read(long address, MemorySegment into) {
        boolean allRam = true;
        long stamp = transfers.readLock();
        try {
            for (long done = 0, length; done < into.byteSize(); done += length) {
                length = lengthInPage(address + done, into.byteSize() - done);
                long host = locate(address, done, false);
                if (host == NOT_RAM || host == ZERO_PAGE) {
                    into.asSlice(done, length).fill((byte) (host == NOT_RAM ? 0xff : 0));
                    allRam &= host != NOT_RAM;
                } else {
                    MemorySegment.copy(HOST, host, into, done, length);
                }
            }
        } finally {
            transfers.unlockRead(stamp);
        }
        return allRam;
    }

    @Override
    public boolean write(long address, MemorySegment from) {
        boolean allRam = true;
        long stamp = transfers.readLock();
        try {
            for (long done = 0, length; done < from.byteSize(); done += length) {
                length = lengthInPage(address + done, from.byteSize() - done);
                long host = locate(address, done, true);
                if (host == NOT_RAM) {
                    allRam = false;
                } else {
                    MemorySegment.copy(from, done, HOST, host, length);
                    announce(address + done, length);
                }
            }
        } finally {
            transfers.unlockRead(stamp);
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
        long stamp = transfers.readLock();
        try {
            long host = locate(address, 0, false);
            if (host == NOT_RAM || host == ZERO_PAGE) {
                return host == NOT_RAM ? Region.allOnes(size) : 0;
            }
            return switch (size) {
                case 1 -> Byte.toUnsignedLong(HOST.get(ValueLayout.JAVA_BYTE, host));
                case 2 -> Short.toUnsignedLong(HOST.get(SHORT, host));
                case 4 -> Integer.toUnsignedLong(HOST.get(INT, host));
                default -> HOST.get(LONG, host);
            };
        } finally {
            transfers.unlockRead(stamp);
        }
    }

    @Override
    public void write(long address, int size, long value) {
        if (!isAligned(address, size)) {
            ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
            write(address, bytes.putLong(value).array(), 0, size);
            return;
        }
        long stamp = transfers.readLock();
        try {
            long host = locate(address, 0, true);
            if (host != NOT_RAM) {
                switch (size) {
                    case 1 -> HOST.set(ValueLayout.JAVA_BYTE, host, (byte) value);
                    case 2 -> HOST.set(SHORT, host, (short) value);
                    case 4 -> HOST.set(INT, host, (int) value);
                    default -> HOST.set(LONG, host, value);
                }
                announce(address, size);
            }
        } finally {
            transfers.unlockRead(stamp);
        }
    }

    @Override
    public boolean contains(long address, long size) {
        for (MemoryRange range : ranges) {
            if (address >= range.address() && size >= 0 && size <= range.end() - address) {
                return true;
            }
        }
        return false;
    }

    /** The host's address of a byte of a transfer. One that starts beyond all RAM does not wrap around into it. */
    private long locate(long start, long offset, boolean forWriting) {
        long address = start + offset;
        long page = closed || start < 0 ? NOT_RAM : ram.hostAddress(address & -PAGE_SIZE, forWriting);
        return page == NOT_RAM || page == ZERO_PAGE ? page : page + (address & (PAGE_SIZE - 1));
    }

    private void announce(long address, long size) {
        // A CPU that starts to watch the page either sees this write, or is seen here.
        VarHandle.fullFence();
        if (ram.isWatched(address)) {
            watcher.written(address, size);
        }
    }

    private static long lengthInPage(long address, long remaining) {
        return Math.min(remaining, PAGE_SIZE - (address & (PAGE_SIZE - 1)));
    }

    private static boolean isAligned(long address, int size) {
        if (Integer.bitCount(size) != 1 || size > Long.BYTES || size < 0) {
            throw new IllegalArgumentException("an access has 1, 2, 4 or 8 bytes, not " + size);
        }
        return (address & (size - 1)) == 0;
    }
}
