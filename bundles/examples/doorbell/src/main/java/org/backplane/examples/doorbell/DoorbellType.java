package org.backplane.examples.doorbell;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code doorbell} device type. */
@Component
public final class DoorbellType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("doorbell", "Counts rings, and interrupts at each");
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Doorbell(context);
    }
}
