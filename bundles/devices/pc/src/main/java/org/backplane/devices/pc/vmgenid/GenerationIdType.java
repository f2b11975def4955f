package org.backplane.devices.pc.vmgenid;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code vmgenid}. */
@Component
public final class GenerationIdType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("vmgenid", "Tells the guest that it has been forked, restored or reverted")
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new GenerationId(context);
    }
}
