package org.backplane.devices.virtio;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code virtio-balloon}. */
@Component
public final class MemoryBalloonType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("virtio-balloon", "Lets the guest give memory back to the host")
                .withKeys(MemoryBalloon.DEFLATE_ON_OOM, MemoryBalloon.FREE_PAGE_REPORTING, Statistics.INTERVAL);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new MemoryBalloon(context);
    }
}
