package org.backplane.drivers.character;

import java.util.Optional;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.driver.OutputFile;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.serial.SerialConnector;
import org.osgi.service.component.annotations.Component;

/** The {@code tee} driver type. */
@Component
public final class TeeType implements DriverType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("tee", "Copies the guest's output to a file as it passes")
                .withKeys(OutputFile.FILE, OutputFile.APPEND);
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
        return new TeeDriver(context);
    }
}
