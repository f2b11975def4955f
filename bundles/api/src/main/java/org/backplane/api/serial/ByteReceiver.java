package org.backplane.api.serial;

import org.osgi.annotation.versioning.ConsumerType;

/** Either side of a joint in a serial chain. Bytes flow both ways, with back-pressure, and no call blocks. */
@ConsumerType
public interface ByteReceiver {
    /**
     * Takes bytes from the other side, and returns how many. After taking fewer than were offered, this side calls the
     * other's {@link #peerHasRoom} once it can take more, and never from within this call.
     */
    int receive(byte[] data, int offset, int length);

    /** The other side can take bytes again. The call may be spurious. */
    void peerHasRoom();
}
