package org.backplane.devices.e1000;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.network.Cable;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code e1000}. */
@Component
public final class E1000Type implements DeviceType {
    @Override
    public TypeInfo info() {
        return Cable.withKeys(TypeInfo.of("e1000", "An Intel 82540EM network card"));
    }

    @Override
    public Device construct(DeviceContext context) {
        return new E1000(context);
    }
}
