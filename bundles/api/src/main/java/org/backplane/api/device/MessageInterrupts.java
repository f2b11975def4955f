package org.backplane.api.device;

import org.osgi.annotation.versioning.ProviderType;

/** The MSI or MSI-X capability of a PCI function. */
@ProviderType
public interface MessageInterrupts {
    /** Whether the guest has chosen these over the interrupt pin. */
    boolean isEnabled();

    /** Sends a vector's message, or keeps it pending while it is masked. Does nothing unless enabled. */
    void signal(int vector);
}
