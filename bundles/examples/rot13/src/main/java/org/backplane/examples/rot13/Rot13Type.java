package org.backplane.examples.rot13;

import java.util.Optional;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.serial.SerialConnector;
import org.osgi.service.component.annotations.Component;

/** The {@code rot13} driver type. It needs what it offers, which makes it a filter. */
@Component
public final class Rot13Type implements DriverType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("rot13", "Moves each letter of the guest's output 13 places on");
    }

    @Override
    public LunType<?, ?> offers() {
        return SerialConnector.LUN;
    }

    @Override
    public Optional<LunType<?, ?>> needs() {
        return Optional.of(SerialConnector.LUN);
    }

    @Override
    public Driver construct(DriverContext context) {
        return new Rot13(context);
    }
}
