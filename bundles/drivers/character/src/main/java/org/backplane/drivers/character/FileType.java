package org.backplane.drivers.character;

import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.driver.OutputFile;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.serial.SerialConnector;
import org.osgi.service.component.annotations.Component;

/** The {@code file} driver type. */
@Component
public final class FileType implements DriverType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("file", "Writes the guest's output to a file").withKeys(OutputFile.FILE, OutputFile.APPEND);
    }

    @Override
    public LunType<?, ?> offers() {
        return SerialConnector.LUN;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new FileDriver(context);
    }
}
