package org.backplane.drivers.spiceagent;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The numbers of SPICE's agent protocol, named as in {@code vd_agent.h}. All that travels is little-endian. */
final class Protocol {
    static final int VERSION = 1;
    static final int CLIENT_PORT = 1;
    static final int SERVER_PORT = 2;
    static final int MAX_DATA_SIZE = 2048;

    static final int CLIPBOARD = 4;
    static final int ANNOUNCE_CAPABILITIES = 6;
    static final int CLIPBOARD_GRAB = 7;
    static final int CLIPBOARD_REQUEST = 8;
    static final int CLIPBOARD_RELEASE = 9;
    static final int FILE_XFER_START = 10;
    static final int FILE_XFER_STATUS = 11;
    static final int FILE_XFER_DATA = 12;

    static final int CAP_CLIPBOARD_BY_DEMAND = 1 << 5;
    static final int CAP_CLIPBOARD_SELECTION = 1 << 6;
    static final int CAP_GUEST_LINEEND_CRLF = 1 << 9;
    static final int CAP_FILE_XFER_DISABLED = 1 << 13;
    static final int CAP_FILE_XFER_DETAILED_ERRORS = 1 << 14;
    static final int CAP_CLIPBOARD_NO_RELEASE_ON_REGRAB = 1 << 16;
    static final int CAP_CLIPBOARD_GRAB_SERIAL = 1 << 17;

    static final int SELECTION_CLIPBOARD = 0;

    static final int CLIPBOARD_NONE = 0;
    static final int CLIPBOARD_UTF8_TEXT = 1;
    static final int CLIPBOARD_IMAGE_PNG = 2;

    static final int STATUS_CAN_SEND_DATA = 0;
    static final int STATUS_CANCELLED = 1;
    static final int STATUS_SUCCESS = 3;
    static final int STATUS_NOT_ENOUGH_SPACE = 4;
    static final int STATUS_SESSION_LOCKED = 5;
    static final int STATUS_VDAGENT_NOT_CONNECTED = 6;
    static final int STATUS_DISABLED = 7;

    private Protocol() {}

    static ByteBuffer allocate(int size) {
        return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    }

    static ByteBuffer wrap(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    static byte[] words(int... values) {
        byte[] bytes = new byte[values.length * Integer.BYTES];
        wrap(bytes).asIntBuffer().put(values);
        return bytes;
    }
}
