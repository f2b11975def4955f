package org.backplane.devices.virtio;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code virtio-rng}. */
@Component
public final class EntropySourceType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("virtio-rng", "Gives the guest the host's randomness");
    }

    @Override
    public Device construct(DeviceContext context) {
        return new EntropySource(context);
    }
}
