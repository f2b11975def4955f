package org.backplane.devices.vga;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import org.backplane.api.display.Area;

/** Plays a guest's VBVA driver, with a view of 4 MiB and a small ring for each monitor. */
final class VbvaDriver {
    static final int QUERY_CONF32 = 1;
    static final int INFO_VIEW = 3;
    static final int FLUSH = 5;
    static final int INFO_SCREEN = 6;
    static final int ENABLE = 7;
    static final int POINTER_SHAPE = 8;
    static final int INFO_CAPS = 12;
    static final int QUERY_MODE_HINTS = 19;
    static final int INPUT_MAPPING = 20;

    static final int ACTIVE = 1;
    static final int DISABLED = 2;
    static final int BLANK = 4;

    static final int DATA_OFFSET = 8;
    static final int FREE_OFFSET = 12;
    static final int RECORDS = 16;
    static final int FIRST_RECORD = 272;
    static final int FREE_RECORD = 276;
    static final int DATA_LEN = 284;
    static final int DATA = 288;

    static final int HOST_FLAGS = 0xff_fff0;
    static final int PITCH = 4096;
    static final int PARTIAL = 0x8000_0000;

    /** No multiple of a rectangle's size, so that some wrap around. */
    private static final int CAPACITY = 1001;

    private final Rig rig;

    VbvaDriver(Rig rig) {
        this.rig = rig;
    }

    static int ring(int monitor) {
        return 0xfd_0000 + 0x1_0000 * monitor;
    }

    /** Turns a monitor on, with its ring. */
    void start(int monitor, Area place) {
        rig.store(ring(monitor) + DATA_LEN, CAPACITY);
        assertThat(enable(monitor, ring(monitor))).isZero();
        rig.vbva(INFO_VIEW, monitor, monitor << 22, 1 << 22, 1 << 22);
        describe(monitor, place, ACTIVE);
    }

    /** Returns the status. */
    int enable(int monitor, int offset) {
        return rig.vbva(ENABLE, 0b1101, offset, -37, monitor)[2];
    }

    void describe(int monitor, Area place, int flags) {
        rig.vbva(INFO_SCREEN, monitor, place.x(), place.y(), 0, PITCH, place.width(), place.height(), flags << 16 | 32);
    }

    void listenForHints() {
        rig.submit(1, 0, HOST_FLAGS, 16);
        rig.vbva(INFO_CAPS, -1, 0x06);
    }

    /** Eight numbers for each of two monitors. */
    int[] hints() {
        int[] query = new int[18];
        query[0] = 32 << 16 | 2;
        query[1] = -1;
        int[] answer = rig.vbva(QUERY_MODE_HINTS, query);
        assertThat(answer[1]).isZero();
        return Arrays.copyOfRange(answer, 2, answer.length);
    }

    /** Draws, and says nothing. */
    void plot(int monitor, int x, int y, int color) {
        rig.store((monitor << 22) + (long) PITCH * y + 4L * x, color);
    }

    void report(int monitor, int x, int y) {
        endRecord(beginRecord(monitor, x, y));
    }

    /** Writes a rectangle of one pixel, and returns where its record is. */
    int beginRecord(int monitor, int x, int y) {
        int ring = ring(monitor);
        int index = rig.load(ring + FREE_RECORD);
        int next = (index + 1) % 64;
        if (next == rig.load(ring + FIRST_RECORD)) {
            rig.vbva(FLUSH, 0);
        }
        assertThat(rig.load(ring + FIRST_RECORD)).as("the ring has room").isNotEqualTo(next);
        int position = rig.load(ring + FREE_OFFSET);
        for (int value : new int[] {x, x >> 8, y, y >> 8, 1, 0, 1, 0}) {
            rig.card.write(0, ring + DATA + position, 1, value & 0xff);
            position = (position + 1) % CAPACITY;
        }
        int record = ring + RECORDS + 4 * index;
        rig.store(record, PARTIAL | 8);
        rig.store(ring + FREE_OFFSET, position);
        rig.store(ring + FREE_RECORD, next);
        return record;
    }

    void endRecord(int record) {
        rig.store(record, rig.load(record) & ~PARTIAL);
    }
}
