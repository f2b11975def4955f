package org.backplane.devices.pc;

import java.util.List;
import org.backplane.api.board.Board;
import org.backplane.api.config.ConfigNode;
import org.osgi.service.component.annotations.Component;

/**
 * The {@link PcBoard} as SeaBIOS and OVMF expect it. They do the work of {@code post} themselves, and OVMF looks for
 * power management at 01.3 alone, and places its ports only if it finds them switched off.
 */
@Component
public final class FirmwareBoard implements Board {
    @Override
    public String name() {
        return "pc-firmware";
    }

    @Override
    public List<ConfigNode> devices() {
        return new PcBoard()
                .devices().stream()
                        .filter(chip -> !chip.name().equals("post"))
                        .map(chip -> chip.name().equals("acpi") ? ConfigNode.parse("acpi,pci=1.3,placed=off") : chip)
                        .toList();
    }
}
