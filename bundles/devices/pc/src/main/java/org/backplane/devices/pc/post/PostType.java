package org.backplane.devices.pc.post;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code post}. */
@Component
public final class PostType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("post", "Sets up PCI cards and writes the firmware's tables, in place of a BIOS")
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Post(context);
    }
}
