package org.backplane.devices.pc.ioapic;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code ioapic}. */
@Component
public final class IoApicType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("ioapic", "I/O APIC with 24 inputs").withTraits(Trait.TRUSTED, Trait.INTERRUPT_PATH);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new IoApic(context);
    }
}
