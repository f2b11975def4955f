package org.backplane.devices.virtio;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.network.Cable;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code virtio-net}. */
@Component
public final class NetworkDeviceType implements DeviceType {
    @Override
    public TypeInfo info() {
        return Cable.withKeys(TypeInfo.of("virtio-net", "A network card on virtio"));
    }

    @Override
    public Device construct(DeviceContext context) {
        return new NetworkDevice(context);
    }
}
