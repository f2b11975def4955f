package org.backplane.devices.pc.firmware;

import java.nio.file.Path;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code firmware}. */
@Component
public final class FirmwareRomType implements DeviceType {
    static final Key<Path> IMAGE = Key.path("image", "the file whose end is in the ROM; read once, at power-on")
            .optional();
    static final Key<Long> SIZE = Key.size("size", "the size of the ROM").orElse("256K");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("firmware", "The ROM from which the CPU starts, and the firmware's debug port")
                .withKeys(IMAGE, SIZE)
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new FirmwareRom(context);
    }
}
