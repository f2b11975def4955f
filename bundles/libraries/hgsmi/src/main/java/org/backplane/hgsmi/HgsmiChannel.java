package org.backplane.hgsmi;

import org.osgi.annotation.versioning.ConsumerType;

/** Takes the buffers that the guest submits on one channel. */
@ConsumerType
@FunctionalInterface
public interface HgsmiChannel {
    /** The guest reads the answer from the same buffer as soon as this returns. */
    void handle(HgsmiBuffer buffer);
}
