package org.backplane.devices.boot;

import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code debug-exit} device type. */
@Component
public final class DebugExitType implements DeviceType {
    static final Key<Long> PORT =
            Key.number("port", "the first of its four I/O ports", 0, 0xfffc).orElse("0xf4");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("debug-exit", "Ends the machine with status 2 * VALUE + 1 when VALUE is written to it")
                .withKeys(PORT)
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new DebugExit(context);
    }
}
