package org.backplane.api.driver;

import org.backplane.api.machine.Console;
import org.backplane.api.pdm.InstanceContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ProviderType;

/** Where a driver gets its place in a chain. */
@ProviderType
public interface DriverContext extends InstanceContext {
    /** Offers {@code lower} to the device or driver above, and returns the way to it. */
    <L, U> Link<U> above(LunType<L, U> type, L lower);

    /** Offers {@code upper} to the driver below, and returns the way to it. */
    <L, U> Link<L> below(LunType<L, U> type, U upper);

    /** The machine's end of its {@link Console}. */
    StandardStreams standardStreams();
}
