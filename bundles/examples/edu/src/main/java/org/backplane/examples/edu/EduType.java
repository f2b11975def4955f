package org.backplane.examples.edu;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code edu} device type. Running machines get a card as soon as this bundle starts. */
@Component
public final class EduType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("edu", "The teaching card that QEMU documents")
                .withKeys(Edu.DMA_BITS)
                .withTraits(Trait.AUTO_ATTACH);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Edu(context);
    }
}
