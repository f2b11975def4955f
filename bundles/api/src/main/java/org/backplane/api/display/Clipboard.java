package org.backplane.api.display;

import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The clipboard of the guest's desktop, which a driver offers. No call blocks. Every future ends in bounded time, outside
 * the critical section; it fails with a {@link org.backplane.api.agent.GuestAgentException} if the mode forbids the call,
 * or if the guest's agent is missing or hangs.
 */
@ConsumerType
public interface Clipboard {
    /** The most bytes that pass either way. */
    int MAX_SIZE = 16 << 20;

    /** What a clipboard can hold. */
    enum Format {
        /** UTF-8, with a line feed between lines. */
        TEXT,
        PNG
    }

    Sharing mode();

    void setMode(Sharing mode);

    /**
     * A number that is new whenever the guest has copied something, for a viewer to compare with the one it saw last. It
     * is 0 while the host may not read, and while the clipboard is empty or holds what the host wrote.
     */
    long stamp();

    /** The formats in which there is something to {@link #read}. */
    Set<Format> formats();

    /** Empty if the clipboard has nothing in that format. The bytes are the guest's, and may not be what they claim. */
    CompletableFuture<Optional<byte[]>> read(Format format);

    /** Replaces what the clipboard holds. Done once the guest's programs can paste it. */
    CompletableFuture<Void> write(Format format, byte[] data);
}
