package org.backplane.devices.pc.firmware;

import java.nio.file.Path;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code flash}. */
@Component
public final class FlashType implements DeviceType {
    static final Key<Long> ADDRESS = Key.number("address", "where the chip starts", Flash.LOWEST, Flash.END - 1)
            .orElse("0xffc00000");
    static final Key<Long> SIZE = Key.size("size", "the size of the chip").orElse("4K");
    static final Key<Path> IMAGE = Key.path("image", "the file whose start is in a new chip; read once, at power-on")
            .optional();
    static final Key<Path> FILE = Key.path("file", "where the contents are kept; made if it does not exist")
            .optional();

    @Override
    public TypeInfo info() {
        return TypeInfo.of("flash", "NOR flash, in which firmware keeps its variables")
                .withKeys(ADDRESS, SIZE, IMAGE, FILE)
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Flash(context);
    }
}
