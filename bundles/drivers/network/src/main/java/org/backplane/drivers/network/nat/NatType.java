package org.backplane.drivers.network.nat;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.network.Forward;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code nat}. */
@Component
public final class NatType implements DriverType {
    static final Key<List<Forward>> FORWARD = Key.of(
                    "forward",
                    "ports of the host that lead to the guest, joined by +",
                    Forward.SYNTAX,
                    text -> listOf(text, Forward::parse))
            .optional();
    static final Key<Boolean> HOST_LOOPBACK =
            Key.flag("host-loopback", "lets the guest reach the host's 127.0.0.1, as 10.0.2.2");
    static final Key<List<InetSocketAddress>> DNS = Key.of(
                    "dns",
                    "the name servers behind 10.0.2.3, joined by +; by default the host's",
                    "ADDRESS[:PORT]",
                    text -> listOf(text, NameServers::parse))
            .optional();

    private final Connector connector;

    public NatType() {
        this(Connector.REAL);
    }

    NatType(Connector connector) {
        this.connector = connector;
    }

    @Override
    public TypeInfo info() {
        return TypeInfo.of("nat", "Reaches the host's networks through ordinary sockets")
                .withKeys(FORWARD, HOST_LOOPBACK, DNS);
    }

    @Override
    public LunType<?, ?> offers() {
        return NetworkConnector.LUN;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new NatDriver(context, connector);
    }

    private static <T> List<T> listOf(String text, Function<String, T> parser) {
        return Stream.of(text.split("\\+", -1)).map(parser).toList();
    }
}
