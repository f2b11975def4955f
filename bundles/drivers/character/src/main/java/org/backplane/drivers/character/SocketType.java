package org.backplane.drivers.character;

import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.serial.SerialConnector;
import org.osgi.service.component.annotations.Component;

/** The {@code socket} driver type. */
@Component
public final class SocketType implements DriverType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("socket", "Serves one client at a time on a Unix socket or a loopback port")
                .withKeys(Listener.PATH, Listener.PORT, Listener.SECRET, Listener.TEMPORARY, SocketDriver.WAIT);
    }

    @Override
    public LunType<?, ?> offers() {
        return SerialConnector.LUN;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new SocketDriver(context);
    }
}
