package org.backplane.devices.ata.ahci;

import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.devices.ata.drive.CdRoms;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code ahci}. */
@Component
public final class AhciType implements DeviceType {
    static final Key<Long> PORTS = Key.number("ports", "the number of ports, each of which is a LUN", 1, 30)
            .orElse("6");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("ahci", "A SATA controller for disks and CD-ROM drives")
                .withKeys(PORTS, CdRoms.KEY);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Ahci(context);
    }
}
