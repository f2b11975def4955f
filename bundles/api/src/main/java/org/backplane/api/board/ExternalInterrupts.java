package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/** The role of the 8259 pair towards the local APIC. */
@ConsumerType
public interface ExternalInterrupts {
    /** The interrupt acknowledge cycle: returns the vector. */
    int acknowledge();
}
