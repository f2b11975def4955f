package org.backplane.devices.pc.fwcfg;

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

    @Override
    public TypeInfo info() {
        return TypeInfo.of("fw-cfg", "Tells firmware about the machine, as QEMU's fw_cfg does")
                .withKeys(BOOT, MENU)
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
