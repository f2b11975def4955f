package org.backplane.devices.pc.pm;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code acpi}. */
@Component
public final class PowerManagementType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("acpi", "Intel 82371AB power management, with PCI hot-plug")
                .withKeys(PowerManagement.PLACED)
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new PowerManagement(context);
    }
}
