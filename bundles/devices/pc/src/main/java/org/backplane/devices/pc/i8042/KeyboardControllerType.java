package org.backplane.devices.pc.i8042;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code i8042}. */
@Component
public final class KeyboardControllerType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("i8042", "Keyboard controller with a PS/2 keyboard and mouse")
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new KeyboardController(context);
    }
}
