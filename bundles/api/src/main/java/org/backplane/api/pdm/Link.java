package org.backplane.api.pdm;

import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/**
 * One side's view of a joint in a chain. What is on the other side can change while the machine runs, so ask for the
 * {@link #peer} at each use, inside the critical section.
 */
@ProviderType
public interface Link<T> {
    /**
     * The other side, or null if nothing is attached there or it has failed. If the peer throws, it is the peer that
     * fails, and the call returns zero, false or null.
     */
    @Nullable
    T peer();

    /**
     * Runs {@code changed} once the chain is first wired, and whenever the other side has been attached, replaced,
     * removed or has failed. That is the time to offer again what the old peer refused.
     */
    void onChange(Runnable changed);
}
