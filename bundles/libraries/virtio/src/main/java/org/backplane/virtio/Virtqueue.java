package org.backplane.virtio;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/** A queue of requests from the driver. They may be completed at any time, and in any order. */
@ProviderType
public interface Virtqueue {
    int MAX_SIZE = 1024;

    /** The next request, or null if there is none now. */
    @Nullable
    Request take();

    /**
     * The requests that were taken and not completed, oldest first. They are part of the state, so this is where a
     * device that was restored or replaced finds them again.
     */
    List<Request> pending();

    /**
     * Runs work whose completions the driver gets together, with one interrupt. A batch takes at most a queue's worth of
     * requests, so that no driver can keep it going. If there are more, the queue's handler runs again soon after.
     */
    void batch(Runnable work);
}
