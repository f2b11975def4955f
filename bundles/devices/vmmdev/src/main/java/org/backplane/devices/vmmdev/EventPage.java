package org.backplane.devices.vmmdev;

import org.backplane.api.device.IoHandler;

/** The card's memory, where an interrupt handler sees without a request whether there are events. */
record EventPage(Events events) implements IoHandler {
    static final int SIZE = 4096;

    private static final int LAYOUT_VERSION = 1;
    private static final int HAVE_EVENTS = 8;

    @Override
    public long read(long offset, int size) {
        long value = 0;
        for (int index = size - 1; index >= 0; index--) {
            value = value << Byte.SIZE | byteAt(offset + index);
        }
        return value;
    }

    @Override
    public void write(long offset, int size, long value) {}

    private long byteAt(long offset) {
        if (offset < HAVE_EVENTS) {
            return ((long) LAYOUT_VERSION << Integer.SIZE | SIZE) >>> (Byte.SIZE * offset) & 0xff;
        }
        return offset == HAVE_EVENTS && events.arePending() ? 1 : 0;
    }
}
