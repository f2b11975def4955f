package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/** The role of the chip that tells the guest to shut down. The core calls it. */
@ConsumerType
public interface PowerButton {
    void press();
}
