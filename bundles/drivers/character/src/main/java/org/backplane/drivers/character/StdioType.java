package org.backplane.drivers.character;

import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.serial.SerialConnector;
import org.osgi.service.component.annotations.Component;

/** The {@code stdio} driver type. */
@Component
public final class StdioType implements DriverType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("stdio", "The machine's console");
    }

    @Override
    public LunType<?, ?> offers() {
        return SerialConnector.LUN;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new StdioDriver(context);
    }
}
