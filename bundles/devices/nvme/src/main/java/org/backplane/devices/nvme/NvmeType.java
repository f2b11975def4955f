package org.backplane.devices.nvme;

import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code nvme}. */
@Component
public final class NvmeType implements DeviceType {
    static final Key<String> SERIAL = Key.of(
                    "serial", "what the guest reads as the serial number", "1 to 20 ASCII characters", text -> {
                        if (!text.matches("\\p{Print}{1,20}")) {
                            throw new IllegalArgumentException();
                        }
                        return text;
                    })
            .optional();

    static final Key<Long> NAMESPACES = Key.number(
                    "namespaces", "how many LUNs it has; LUN 0 is namespace 1", 1, Namespaces.MAX)
            .orElse("1");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("nvme", "An NVM Express disk controller").withKeys(SERIAL, NAMESPACES);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Controller(context);
    }
}
