package org.backplane.devices.pc.fwcfg;

import java.nio.file.Path;
import java.util.List;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code fw-cfg}. */
@Component
public final class FwCfgType implements DeviceType {
    static final Key<List<String>> BOOT = Key.of(
                    "boot", "the drives to boot before the others", "names such as cdrom0+disk1", FwCfgType::names)
            .orElse("");
    static final Key<Boolean> MENU = Key.flag("menu", "have the firmware offer its boot menu for three seconds");
    static final Key<Path> VGA_BIOS = Key.path("vga-bios", "the graphics card's option ROM; read once, at power-on")
            .optional();
    static final Key<Boolean> RAMFB = Key.flag("ramfb", "let the firmware show a frame buffer in RAM on the screen");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("fw-cfg", "Tells firmware about the machine, as QEMU's fw_cfg does")
                .withKeys(BOOT, MENU, VGA_BIOS, RAMFB)
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new FwCfg(context);
    }

    private static List<String> names(String text) {
        return text.isEmpty() ? List.of() : List.of(text.split("\\+", -1));
    }
}
