package org.backplane.network;

import java.util.Optional;
import org.backplane.api.driver.DriverType;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ConsumerType;

/** The type of a driver that has a network chain on both sides. Publish it with {@code @Component(service = DriverType.class)}. */
@ConsumerType
public interface NetworkFilterType extends DriverType {
    @Override
    default LunType<?, ?> offers() {
        return NetworkConnector.LUN;
    }

    @Override
    default Optional<LunType<?, ?>> needs() {
        return Optional.of(NetworkConnector.LUN);
    }
}
