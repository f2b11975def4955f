package org.backplane.devices.pc.rtc;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code rtc}. */
@Component
public final class RtcType implements DeviceType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("rtc", "MC146818 real-time clock with CMOS RAM")
                .withKeys(Rtc.TIME)
                .withTraits(Trait.TRUSTED);
    }

    @Override
    public Device construct(DeviceContext context) {
        return new Rtc(context);
    }
}
