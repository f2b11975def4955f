package org.backplane.devices.pc.i440fx;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code i440fx}. */
@Component
public final class HostBridgeType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("i440fx", "Intel 82441FX PCI host bridge").withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new HostBridge(context);
    }
}
