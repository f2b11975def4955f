package org.backplane.devices.ata.ide;

import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.devices.ata.drive.CdRoms;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code piix-ide}. */
@Component
public final class PiixIdeType implements DeviceType {
    /** The two differ in their id, from which a driver knows that the later one has Ultra DMA. */
    enum Model {
        PIIX3(0x7010),
        PIIX4(0x7111);

        final int deviceId;

        Model(int deviceId) {
            this.deviceId = deviceId;
        }
    }

    static final Key<Model> MODEL = Key.choice("model", "the chip", Model.class).orElse("piix4");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("piix-ide", "An IDE controller for four disks or CD-ROM drives")
                .withKeys(MODEL, CdRoms.KEY);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new PiixIde(context);
    }
}
