package org.backplane.devices.vmmdev;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code vmmdev}. */
@Component
public final class VmmDevType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("vmmdev", "VirtualBox's card for guest integration, with a LUN for each HGCM service")
                .withKeys(ChunkBalloon.ENABLED, Heartbeat.INTERVAL);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new VmmDev(context);
    }
}
