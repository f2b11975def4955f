package org.backplane.api.memory;

import org.osgi.annotation.versioning.ConsumerType;

/** A device that can ask its guest for memory. */
@ConsumerType
@FunctionalInterface
public interface BalloonDriver {
    /** Asks the guest to bring the balloon to this size, and does not wait for it. */
    void setTarget(long bytes);
}
