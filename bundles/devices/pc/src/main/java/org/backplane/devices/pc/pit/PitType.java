package org.backplane.devices.pc.pit;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code pit}. */
@Component
public final class PitType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("pit", "8254 interval timer").withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Pit(context);
    }
}
