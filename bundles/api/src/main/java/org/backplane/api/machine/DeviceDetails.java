package org.backplane.api.machine;

import java.util.Map;
import org.backplane.api.state.StateTree;
import org.osgi.annotation.versioning.ProviderType;

/** The inside of a device at one moment. */
@ProviderType
public interface DeviceDetails {
    DeviceReport report();

    StateTree state();

    Map<String, Long> counters();

    Map<String, String> info();
}
