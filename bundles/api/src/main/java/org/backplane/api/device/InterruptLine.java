package org.backplane.api.device;

import org.osgi.annotation.versioning.ProviderType;

/** A wire to an interrupt controller. Setting the level that it already has does nothing. */
@ProviderType
public interface InterruptLine {
    void set(boolean raised);

    boolean isRaised();

    default void raise() {
        set(true);
    }

    default void lower() {
        set(false);
    }

    /** A rising edge, after which the line is low. */
    default void pulse() {
        set(true);
        set(false);
    }
}
