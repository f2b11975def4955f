package org.backplane.drivers.network.stream;

import java.nio.file.Path;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code stream}. */
@Component
public final class StreamType implements DriverType {
    static final Key<Path> PATH = Key.path("path", "a Unix socket");
    static final Key<Boolean> LISTEN = Key.flag("listen", "creates the socket and waits, where it would connect");

    @Override
    public TypeInfo info() {
        return TypeInfo.of("stream", "Exchanges frames with QEMU, passt or another platform over a Unix socket")
                .withKeys(PATH, LISTEN);
    }

    @Override
    public LunType<?, ?> offers() {
        return NetworkConnector.LUN;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new StreamDriver(context);
    }
}
