package org.backplane.drivers.network.switching;

import java.net.InetAddress;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.LongSupplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.Subnet;
import org.osgi.service.component.annotations.Component;

/** Publishes {@code switch}. */
@Component
public final class SwitchType implements DriverType {
    private static final String DEFAULT_NETWORK = "10.0.10.0/24";

    static final Key<String> NAME = Key.of(
            "name", "machines that give the same name are on one switch", "letters, digits and any of . _ -", text -> {
                if (!text.matches("[\\p{L}\\p{N}._-]+")) {
                    throw new IllegalArgumentException();
                }
                return text;
            });
    static final Key<Optional<Subnet>> DHCP = Key.of(
                    "dhcp",
                    "gives the switch a DHCP server; without a value, for " + DEFAULT_NETWORK,
                    "on, off or a network of 256 addresses, such as " + DEFAULT_NETWORK,
                    SwitchType::parseDhcp)
            .orElse("off");

    private final LongSupplier clock;
    private ConcurrentMap<String, Object> estate = new ConcurrentHashMap<>();

    public SwitchType() {
        this(System::nanoTime);
    }

    /** @param clock in nanoseconds. A switch cannot go by the clock of any one machine, which may be paused. */
    SwitchType(LongSupplier clock) {
        this.clock = clock;
    }

    @Override
    public TypeInfo info() {
        return TypeInfo.of("switch", "A port of a private switch between machines")
                .withKeys(NAME, DHCP);
    }

    @Override
    public LunType<?, ?> offers() {
        return NetworkConnector.LUN;
    }

    @Override
    public void inherit(ConcurrentMap<String, Object> estate) {
        this.estate = estate;
    }

    @Override
    public Driver construct(DriverContext context) {
        return new SwitchDriver(context, estate, clock);
    }

    private static Optional<Subnet> parseDhcp(String text) {
        if (!text.contains(".")) {
            return isOn(text) ? parseDhcp(DEFAULT_NETWORK) : Optional.empty();
        }
        String address = text.replaceFirst("/24$", "");
        if (!address.matches("(\\d+\\.){3}0")) {
            throw new IllegalArgumentException();
        }
        InetAddress network = Ipv4.toInet(Ipv4.parse(address));
        if (network.isMulticastAddress() || network.isLoopbackAddress() || network.isAnyLocalAddress()) {
            throw new BadInputException("no card can have an address in " + text);
        }
        return Optional.of(new Subnet(Ipv4.parse(address)));
    }

    private static boolean isOn(String text) {
        try {
            return Key.flag("dhcp", "").parse(text);
        } catch (BadInputException e) {
            throw new IllegalArgumentException(e);
        }
    }
}
