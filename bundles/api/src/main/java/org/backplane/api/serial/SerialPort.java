package org.backplane.api.serial;

import org.osgi.annotation.versioning.ConsumerType;

/** The guest's side of a serial chain, as the driver below sees it. */
@ConsumerType
public interface SerialPort extends ByteReceiver {
    /**
     * Whether a program in the guest has the port open. A port that can tell calls {@link #peerHasRoom} of the side below
     * at each change. One that cannot, such as a UART, is always open. A filter passes the question up.
     */
    default boolean isOpen() {
        return true;
    }
}
