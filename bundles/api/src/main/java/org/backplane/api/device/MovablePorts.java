package org.backplane.api.device;

import org.osgi.annotation.versioning.ProviderType;

/** I/O ports that the guest places through a register of the device's own. Fixed ports hide them. */
@ProviderType
public interface MovablePorts {
    /** Answers from {@code first} on, or nowhere if the last port would then not be below 0x10000. */
    void moveTo(int first);

    /** Answers nowhere, as at first. */
    void hide();
}
