package org.backplane.devices.vmmdev;

import java.lang.foreign.MemorySegment;
import java.util.function.BooleanSupplier;
import org.backplane.api.hgcm.HgcmBuffer;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;

/**
 * A buffer whose pages are listed in a request. The list is read at each access, so an open call holds none of it.
 *
 * @param pages the offset of the list in the request's body
 * @param start where the bytes begin in the first page
 */
record PageList(Request request, int pages, int start, int size, boolean writable, BooleanSupplier isOpen)
        implements HgcmBuffer {
    private static final int PAGE_SIZE = 4096;
    private static final int MAX_SIZE = 64 << 20;
    private static final int HEADER_SIZE = 8;
    private static final int DIRECTION_FROM_HOST = 2;

    private interface Copy {
        boolean between(long address, MemorySegment bytes);
    }

    /** @param place counts from the start of the request, with its header */
    static PageList in(Request request, long place, long size, BooleanSupplier isOpen) throws HgcmException {
        if (size > MAX_SIZE) {
            throw new HgcmException(HgcmStatus.TOO_MUCH_DATA);
        }
        require(place >= Request.HEADER_SIZE && place + HEADER_SIZE <= request.size());
        int header = (int) place - Request.HEADER_SIZE;
        int start = (int) request.get(header + 4, Short.BYTES);
        long count = request.get(header + 6, Short.BYTES);
        require(start < PAGE_SIZE && start + size <= count * PAGE_SIZE);
        require(place + HEADER_SIZE + count * Long.BYTES <= request.size());
        boolean writable = (request.getInt(header) & DIRECTION_FROM_HOST) != 0;
        return new PageList(request, header + HEADER_SIZE, start, (int) size, writable, isOpen);
    }

    static PageList empty(Request request) {
        return new PageList(request, 0, 0, 0, true, () -> true);
    }

    @Override
    public void read(int offset, MemorySegment into) throws HgcmException {
        copy(offset, into, request.memory()::read);
    }

    @Override
    public void write(int offset, MemorySegment from) throws HgcmException {
        if (!writable) {
            throw new HgcmException(HgcmStatus.ACCESS_DENIED);
        }
        copy(offset, from, request.memory()::write);
    }

    private void copy(int offset, MemorySegment bytes, Copy copy) throws HgcmException {
        if (offset < 0 || bytes.byteSize() > size - offset) {
            throw new HgcmException(HgcmStatus.BUFFER_OVERFLOW);
        }
        for (long done = 0, length; done < bytes.byteSize(); done += length) {
            if (!isOpen.getAsBoolean()) {
                throw new HgcmException(HgcmStatus.INTERRUPTED);
            }
            int position = (int) (start + offset + done);
            long page = request.get(pages + position / PAGE_SIZE * Long.BYTES, Long.BYTES) & -PAGE_SIZE;
            length = Math.min(bytes.byteSize() - done, PAGE_SIZE - position % PAGE_SIZE);
            if (!copy.between(page + position % PAGE_SIZE, bytes.asSlice(done, length))) {
                throw new HgcmException(HgcmStatus.INVALID_POINTER);
            }
        }
    }

    private static void require(boolean condition) throws HgcmException {
        if (!condition) {
            throw new HgcmException(HgcmStatus.INVALID_PARAMETER);
        }
    }
}
