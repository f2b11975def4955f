package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/** The role of the chip through which others make the guest run a method of the ACPI tables. */
@ConsumerType
public interface GeneralPurposeEvents {
    /** Sets the status bit of an event, 0 to 15. It stays set until the guest clears it. */
    void raise(int event);
}
