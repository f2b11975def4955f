package org.backplane.devices.vga;

import org.backplane.api.config.Key;
import org.backplane.api.config.Sizes;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code vga}. */
@Component
public final class VgaType implements DeviceType {
    static final Key<Long> VRAM = Key.of("vram", "the card's memory", "a power of two from 4M to 256M", text -> {
                long size = Sizes.parse(text);
                if (Long.bitCount(size) != 1 || size < 4 << 20 || size > 256 << 20) {
                    throw new IllegalArgumentException();
                }
                return size;
            })
            .orElse("16M");
    static final Key<Long> MONITORS =
            Key.number("monitors", "how many monitors the card can drive", 1, 8).orElse("1");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("vga", "VirtualBox's graphics card, with VGA, VBE and VBVA")
                .withKeys(VRAM, MONITORS);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Card(context);
    }
}
