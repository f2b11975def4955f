package org.backplane.devices.pc.dma;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code dma}. */
@Component
public final class DmaPairType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("dma", "Two 8237A DMA controllers with their page registers")
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new DmaPair(context);
    }
}
