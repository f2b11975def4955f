package org.backplane.api.device;

import org.backplane.api.pdm.Instance;
import org.osgi.annotation.versioning.ConsumerType;

/** Hardware that a guest sees. Its constructor takes a {@link DeviceContext}, and takes its resources from that. */
@ConsumerType
public interface Device extends Instance {}
