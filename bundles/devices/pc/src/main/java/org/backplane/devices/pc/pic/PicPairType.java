package org.backplane.devices.pc.pic;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code pic}. */
@Component
public final class PicPairType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("pic", "Two cascaded 8259A interrupt controllers")
                .withTraits(Trait.TRUSTED, Trait.INTERRUPT_PATH);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new PicPair(context);
    }
}
