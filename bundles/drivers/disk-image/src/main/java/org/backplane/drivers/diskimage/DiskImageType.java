package org.backplane.drivers.diskimage;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.StateTree;
import org.osgi.service.component.annotations.Component;

/** The {@code disk-image} driver type. */
@Component
public final class DiskImageType implements DriverType {
    /** The images that are in use in this platform. */
    private volatile Map<String, Object> estate = new ConcurrentHashMap<>();

    @Override
    public TypeInfo info() {
        return TypeInfo.of("disk-image", "A disk or a CD in an image file")
                .withKeys(
                        Settings.FILE,
                        Settings.FORMAT,
                        Settings.READONLY,
                        Settings.TEMPORARY,
                        Settings.PARENT,
                        Settings.ALLOW);
    }

    @Override
    public LunType<?, ?> offers() {
        return BlockConnector.LUN;
    }

    @Override
    public void inherit(ConcurrentMap<String, Object> estate) {
        this.estate = estate;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new DiskImage(context, estate);
    }

    @Override
    public void release(StateTree reference) {
        Captures.release(estate, new Reference(reference));
    }
}
