package org.backplane.devices.ata.drive;

import java.lang.foreign.MemorySegment;
import org.backplane.api.device.GuestMemory;
import org.backplane.block.GuestData;

/**
 * A table of physical region descriptors in the guest's memory. It is read as it is used and never copied, so its size
 * costs the host nothing.
 */
public final class PrdTable {
    /** How a controller lays out a descriptor. */
    public enum Format {
        /** AHCI 1.3.1, section 4.2.3.3. The command header has the number of descriptors. */
        AHCI,

        /** SFF-8038i. The last descriptor is marked. */
        BUS_MASTER
    }

    private static final long END_OF_TABLE = 1L << 63;

    private final GuestMemory memory;
    private final Format format;
    private final long table;
    private final int entries;

    private int next;
    private boolean last;
    private long regionPosition;
    private long regionAddress;
    private int regionBytes;

    /** @param entries the most that the table has */
    public PrdTable(GuestMemory memory, Format format, long table, int entries) {
        this.memory = memory;
        this.format = format;
        this.table = table;
        this.entries = entries;
    }

    /** How many of so many bytes the regions have room for. */
    public long room(long wanted) {
        return wanted == 0 || seek(wanted - 1) ? wanted : regionPosition + regionBytes;
    }

    /** Whether the regions have a byte at that position. */
    public boolean reaches(long position) {
        return seek(position);
    }

    /** These regions as the place to which data goes, or from which it comes. */
    public GuestData data(boolean toGuest) {
        return (position, piece) -> copy(position, piece, toGuest);
    }

    private boolean copy(long position, MemorySegment piece, boolean toGuest) {
        long done = 0;
        while (done < piece.byteSize()) {
            if (!seek(position + done)) {
                return false;
            }
            long skip = position + done - regionPosition;
            MemorySegment part = piece.asSlice(done, Math.min(regionBytes - skip, piece.byteSize() - done));
            if (!(toGuest ? memory.write(regionAddress + skip, part) : memory.read(regionAddress + skip, part))) {
                return false;
            }
            done += part.byteSize();
        }
        return true;
    }

    /** Goes to the region that has a position, or else to the last. */
    private boolean seek(long position) {
        if (position < regionPosition) {
            next = 0;
            last = false;
            regionPosition = 0;
            regionBytes = 0;
        }
        while (position >= regionPosition + regionBytes) {
            if (last || next == entries) {
                return false;
            }
            regionPosition += regionBytes;
            readDescriptor(next++);
        }
        return true;
    }

    private void readDescriptor(long index) {
        switch (format) {
            case AHCI -> {
                regionAddress = memory.read(table + 16 * index, 8) & ~1L;
                regionBytes = ((int) memory.read(table + 16 * index + 12, 4) & 0x3f_ffff) + 1;
            }
            case BUS_MASTER -> {
                long descriptor = memory.read(table + 8 * index, 8);
                int count = (int) (descriptor >>> 32) & 0xfffe;
                regionAddress = descriptor & 0xffff_fffeL;
                regionBytes = count == 0 ? 0x1_0000 : count;
                last = (descriptor & END_OF_TABLE) != 0;
            }
        }
    }
}
