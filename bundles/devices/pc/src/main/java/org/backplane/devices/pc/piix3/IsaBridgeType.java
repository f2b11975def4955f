package org.backplane.devices.pc.piix3;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code piix3}. */
@Component
public final class IsaBridgeType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("piix3", "Intel 82371SB PCI-to-ISA bridge").withTraits(Trait.TRUSTED, Trait.INTERRUPT_PATH);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new IsaBridge(context);
    }
}
