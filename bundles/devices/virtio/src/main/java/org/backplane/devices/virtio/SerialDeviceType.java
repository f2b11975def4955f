package org.backplane.devices.virtio;

import java.util.List;
import java.util.Set;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code virtio-serial}. */
@Component
public final class SerialDeviceType implements DeviceType {
    private static final int MAX_PORTS = 16;

    static final Key<List<String>> PORTS = Key.of(
                    "ports",
                    "the ports' names in the guest; LUN n is port n",
                    "up to " + MAX_PORTS + " different names of letters, digits and ._- with + between them",
                    SerialDeviceType::names)
            .orElse("port0");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("virtio-serial", "Named byte streams to programs in the guest")
                .withKeys(PORTS);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new SerialDevice(context);
    }

    private static List<String> names(String text) {
        List<String> names = List.of(text.split("\\+", -1));
        if (names.size() > MAX_PORTS
                || Set.copyOf(names).size() < names.size()
                || !names.stream().allMatch(name -> name.matches("\\w[\\w.-]{0,254}"))) {
            throw new IllegalArgumentException();
        }
        return names;
    }
}
