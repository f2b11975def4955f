package org.backplane.api.machine;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** A device and its chains at one moment. */
@ProviderType
public interface DeviceReport extends InstanceReport {
    List<ChainReport> chains();
}
