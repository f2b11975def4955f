package org.backplane.block;

import java.util.Optional;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ConsumerType;

/** The type of a driver that has a disk chain on both sides. Publish it with {@code @Component(service = DriverType.class)}. */
@ConsumerType
public interface BlockFilterType extends DriverType {
    @Override
    default LunType<?, ?> offers() {
        return BlockConnector.LUN;
    }

    @Override
    default Optional<LunType<?, ?>> needs() {
        return Optional.of(BlockConnector.LUN);
    }
}
