package org.backplane.devices.nvme;

import java.lang.foreign.MemorySegment;
import org.backplane.api.device.GuestMemory;
import org.backplane.block.GuestData;

/** The pages of a command's data, from its physical region page entries and lists (NVMe 1.4, section 4.3). */
final class Prp {
    static final int PAGE_SIZE = 4096;

    /** The most that a command moves, as a power of two of pages. */
    static final int MDTS = 10;

    static final int MAX_BYTES = PAGE_SIZE << MDTS;

    private final GuestMemory memory;
    private final int firstOffset;
    private final long[] pages;

    /** Reads the lists, so that the guest cannot change them under the command. */
    Prp(GuestMemory memory, Command command, long length) throws Refusal {
        Status.INVALID_FIELD.unless(length <= MAX_BYTES);
        Status.PRP_OFFSET_INVALID.unless(command.prp1() % Integer.BYTES == 0);
        this.memory = memory;
        firstOffset = offsetOf(command.prp1());
        pages = new long[Math.ceilDiv(firstOffset + (int) length, PAGE_SIZE)];
        pages[0] = command.prp1() - firstOffset;
        if (pages.length == 2) {
            pages[1] = wholePage(command.prp2());
        } else if (pages.length > 2) {
            readList(command.prp2());
        }
    }

    static long wholePage(long address) throws Refusal {
        Status.PRP_OFFSET_INVALID.unless(offsetOf(address) == 0);
        return address;
    }

    boolean toGuest(long position, MemorySegment piece) {
        return copy(position, piece, memory::write);
    }

    boolean fromGuest(long position, MemorySegment piece) {
        return copy(position, piece, memory::read);
    }

    private void readList(long start) throws Refusal {
        Status.PRP_OFFSET_INVALID.unless(start % Long.BYTES == 0);
        long entry = start;
        for (int page = 1; page < pages.length; page++) {
            if (offsetOf(entry) == PAGE_SIZE - Long.BYTES && page < pages.length - 1) {
                entry = pageAt(entry); // The last entry of a list leads to the next list, if one is needed.
            }
            pages[page] = pageAt(entry);
            entry += Long.BYTES;
        }
    }

    private long pageAt(long entry) throws Refusal {
        Status.DATA_TRANSFER_ERROR.unless(memory.contains(entry, Long.BYTES));
        return wholePage(memory.read(entry, Long.BYTES));
    }

    private boolean copy(long position, MemorySegment piece, GuestData atAddress) {
        long done = 0;
        while (done < piece.byteSize()) {
            long place = firstOffset + position + done;
            long length = Math.min(PAGE_SIZE - offsetOf(place), piece.byteSize() - done);
            if (!atAddress.copy(pages[(int) (place / PAGE_SIZE)] + offsetOf(place), piece.asSlice(done, length))) {
                return false;
            }
            done += length;
        }
        return true;
    }

    private static int offsetOf(long address) {
        return (int) address & (PAGE_SIZE - 1);
    }
}
