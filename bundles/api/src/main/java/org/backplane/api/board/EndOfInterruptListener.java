package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/** The role of the I/O APIC towards the local APICs. */
@ConsumerType
public interface EndOfInterruptListener {
    /** A CPU has finished with a level-triggered vector. */
    void endOfInterrupt(int vector);
}
