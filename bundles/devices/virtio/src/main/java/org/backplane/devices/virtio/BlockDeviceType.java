package org.backplane.devices.virtio;

import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code virtio-blk}. */
@Component
public final class BlockDeviceType implements DeviceType {
    static final int SERIAL_BYTES = 20;
    static final Key<String> SERIAL = Key.of(
                    "serial", "what the guest reads as the disk's serial number", "up to 20 ASCII characters", text -> {
                        if (!text.matches("\\p{Print}{0," + SERIAL_BYTES + "}")) {
                            throw new IllegalArgumentException();
                        }
                        return text;
                    })
            .optional();

    @Override
    public TypeInfo info() {
        return TypeInfo.of("virtio-blk", "A disk on virtio").withKeys(SERIAL);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new BlockDevice(context);
    }
}
