package org.backplane.api.network;

import org.osgi.annotation.versioning.ConsumerType;

/** Either side of a joint in a network chain. Frames flow both ways, with back-pressure, and no call blocks. */
@ConsumerType
public interface FrameReceiver {
    /**
     * Takes a frame from the other side, or drops it as a network may, and returns true. Or it has no room and returns
     * false, and then calls the other's {@link #peerHasRoom} once it has, never from within this call.
     *
     * <p>It sends no frame back from within this call either: an answer goes out from a task or a thread.
     */
    boolean receive(Frame frame);

    /** The other side can take frames again. The call may be spurious. */
    void peerHasRoom();
}
