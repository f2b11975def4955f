package org.backplane.drivers.vnc;

import org.backplane.api.display.DisplayConnector;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code vnc} driver type. */
@Component
public final class VncType implements DriverType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("vnc", "Shows the screen to VNC viewers that know the password")
                .withKeys(Port.HOST, Port.NUMBER, Secret.FILE, VncDriver.VIEW_ONLY);
    }

    @Override
    public LunType<?, ?> offers() {
        return DisplayConnector.LUN;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new VncDriver(context);
    }
}
