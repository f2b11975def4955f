package org.backplane.devices.pc.apic;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code apic}. */
@Component
public final class ApicBusType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("apic", "The local APICs of all CPUs").withTraits(Trait.TRUSTED, Trait.INTERRUPT_PATH);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new ApicBus(context);
    }
}
