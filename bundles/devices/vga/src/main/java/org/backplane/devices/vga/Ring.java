package org.backplane.devices.vga;

import java.util.Optional;
import java.util.function.Consumer;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.display.Area;

/**
 * One monitor's VBVA buffer, in which the guest writes a record for each rectangle that it has drawn. Viewers only read
 * it, and only the guest's own commands empty it: watching a machine never changes its memory, even while it is saved.
 */
final class Ring {
    private static final int HOST_EVENTS = 0;
    private static final int SUPPORTED_ORDERS = 4;
    private static final int DATA_OFFSET = 8;
    private static final int FREE_OFFSET = 12;
    private static final int RECORDS = 16;
    private static final int MAX_RECORDS = 64;
    private static final int RECORD_FIRST_INDEX = RECORDS + 4 * MAX_RECORDS;
    private static final int RECORD_FREE_INDEX = RECORD_FIRST_INDEX + 4;
    private static final int DATA_LEN = RECORD_FIRST_INDEX + 12;
    private static final int DATA = RECORD_FIRST_INDEX + 16;

    private static final int F_MODE_ENABLED = 1;
    private static final long F_RECORD_PARTIAL = 0x8000_0000L;
    private static final int RECTANGLE_SIZE = 8;

    private final DeviceRam vram;
    private final long offset;
    private final Consumer<Optional<Area>> listener;
    private int nextRecord;
    private long position;

    /** Whether the next record begins at {@link #position}. It does not once part of it has been dropped. */
    private boolean isInStep;

    /** @param listener gets each rectangle, or nothing for one that could be anywhere */
    Ring(DeviceRam vram, long offset, Consumer<Optional<Area>> listener) {
        this.vram = vram;
        this.offset = offset;
        this.listener = listener;
        nextRecord = (int) (field(RECORD_FIRST_INDEX) % MAX_RECORDS);
        position = field(DATA_OFFSET);
    }

    static boolean fits(DeviceRam vram, long offset) {
        return vram.contains(offset, DATA) && vram.contains(offset, DATA + vram.read(offset + DATA_LEN, 4));
    }

    /** Tells the guest whether to write records. */
    void setEnabled(boolean enabled) {
        vram.write(offset + HOST_EVENTS, 4, enabled ? F_MODE_ENABLED : 0);
        vram.write(offset + SUPPORTED_ORDERS, 4, 0);
    }

    /** Reports the records that are new and complete. Returns whether no data is left that belongs to a later one. */
    boolean read() {
        long end = field(RECORD_FREE_INDEX) % MAX_RECORDS;
        long capacity = field(DATA_LEN);
        for (; nextRecord != end; nextRecord = (nextRecord + 1) % MAX_RECORDS) {
            long length = field(RECORDS + 4 * nextRecord);
            if ((length & F_RECORD_PARTIAL) != 0) {
                return length == F_RECORD_PARTIAL;
            }
            boolean isReadable = isInStep && length >= RECTANGLE_SIZE && length <= capacity;
            listener.accept(isReadable ? Optional.of(rectangle(capacity)) : Optional.empty());
            position = (position + length) % Math.max(1, capacity);
        }
        return true;
    }

    /** Also gives the guest all the room back, even that of a record which it is still writing. */
    void drain() {
        long end = field(FREE_OFFSET);
        isInStep = read() && position == end;
        position = end;
        vram.write(offset + DATA_OFFSET, 4, end);
        vram.write(offset + RECORD_FIRST_INDEX, 4, nextRecord);
    }

    private Area rectangle(long capacity) {
        long bytes = 0;
        for (int index = 0; index < RECTANGLE_SIZE; index++) {
            bytes |= vram.read(offset + DATA + (position + index) % capacity, 1) << (Byte.SIZE * index);
        }
        return new Area((short) bytes, (short) (bytes >> 16), (char) (bytes >> 32), (char) (bytes >> 48));
    }

    private long field(int field) {
        return vram.read(offset + field, 4);
    }
}
