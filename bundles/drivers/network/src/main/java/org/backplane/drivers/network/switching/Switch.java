package org.backplane.drivers.network.switching;

import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.api.network.SwitchPort.Station;
import org.backplane.api.pdm.Task;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Subnet;
import org.jspecify.annotations.Nullable;

/**
 * A transparent bridge after IEEE 802.1D, without spanning tree or VLANs. It is a view of parts that lie in the type's
 * estate, whose monitor guards them all. Nothing is called under that monitor but {@link Task#schedule}.
 */
final class Switch {
    static final int MAX_STATIONS = 4096;
    static final Duration AGEING_TIME = Duration.ofMinutes(5);

    /** The number is that of the parts' layout. */
    private static final String ESTATE_PREFIX = "switch 1 ";

    private final String name;
    private final Map<String, Object> estate;
    private final LongSupplier clock;
    private final Parts parts;
    private final Map<String, Map<String, Object>> ports;

    /** For each address, its port and when it was heard there. The one that was heard last comes last. */
    private final SequencedMap<Long, Map.Entry<String, Long>> stations;

    private final Dhcp dhcp;

    private Switch(String name, Map<String, Object> estate, LongSupplier clock, Parts parts) {
        this.name = name;
        this.estate = estate;
        this.clock = clock;
        this.parts = parts;
        ports = parts.get("ports", LinkedHashMap::new);
        stations = parts.get("stations", LinkedHashMap::new);
        dhcp = new Dhcp(parts, stations::containsKey);
    }

    /** Finds or makes it. Hold the estate's monitor from here until after {@link #join}, and for {@link #leave}. */
    static Switch named(String name, Map<String, Object> estate, LongSupplier clock) {
        return new Switch(name, estate, clock, new Parts(new Parts(estate).get(ESTATE_PREFIX + name, HashMap::new)));
    }

    /**
     * Adds a port, or shares it with the instance that this one is to succeed.
     *
     * @param serve scheduled when the port has frames, and when it may send again
     * @throws BadInputException if other ports have asked for another network
     */
    Port join(String portName, Task serve, Optional<Subnet> network) {
        synchronized (parts.map()) {
            Optional<Subnet> present = dhcp.network();
            if (network.isPresent() && !network.equals(present)) {
                if (present.isPresent() && !Set.of(portName).containsAll(ports.keySet())) {
                    throw new BadInputException("the switch %s already serves DHCP for %s/24"
                            .formatted(name, Ipv4.toInet(present.get().base()).getHostAddress()));
                }
                dhcp.serve(network.get());
            }
            Port port = Port.of(ports.computeIfAbsent(portName, Port::newParts));
            port.tasks().add(serve);
            return port;
        }
    }

    void leave(Port port, Task serve) {
        synchronized (parts.map()) {
            port.tasks().remove(serve);
            if (port.tasks().isEmpty()) {
                ports.remove(port.name());
                stations.values().removeIf(station -> station.getKey().equals(port.name()));
                ports.values().forEach(other -> Port.of(other).senders().remove(port.name()));
                wakeSenders(port);
            }
            if (ports.isEmpty()) {
                estate.remove(ESTATE_PREFIX + name);
            }
        }
    }

    /** Takes a frame and returns 0, or returns how many nanoseconds its sender has to wait at most. */
    long forward(Port from, Frame frame) throws MalformedException {
        MacAddress source = frame.source();
        MalformedException.require(!source.isGroup() && source.bits() != 0, "its sender's address is no card's");
        synchronized (parts.map()) {
            long now = clock.getAsLong();
            learn(source, from, now);
            if (dhcp.hears(frame)) {
                dhcp.answer(frame).ifPresent(answer -> from.addIfRoom(answer, now));
                if (!frame.destination().isGroup()) {
                    return 0;
                }
            }
            Port to = portOf(frame.destination(), now);
            if (to == null) {
                ports.forEach((portName, other) -> {
                    if (!portName.equals(from.name())) {
                        Port.of(other).addIfRoom(frame, now);
                    }
                });
                return 0;
            }
            return to.name().equals(from.name()) ? 0 : to.addOrHold(frame, from, now);
        }
    }

    /** The port's card has taken the first frame of its queue. */
    void delivered(Port port) {
        synchronized (parts.map()) {
            port.removeFirst();
            if (port.hasRoomAgain()) {
                wakeSenders(port);
            }
        }
    }

    List<Station> stationsAt(Port port) {
        synchronized (parts.map()) {
            long now = clock.getAsLong();
            return stations.entrySet().stream()
                    .filter(station -> station.getValue().getKey().equals(port.name()))
                    .filter(station -> isFresh(station.getValue(), now))
                    .map(station -> new MacAddress(station.getKey()))
                    .map(address -> new Station(address, dhcp.leaseOf(address)))
                    .toList();
        }
    }

    void copyLeasesTo(long[] cards) {
        synchronized (parts.map()) {
            dhcp.copyLeasesTo(cards);
        }
    }

    void honourLeases(long[] cards) {
        synchronized (parts.map()) {
            dhcp.honour(cards);
        }
    }

    /** Asks a port something. */
    <T extends @Nullable Object> T locked(Supplier<T> question) {
        synchronized (parts.map()) {
            return question.get();
        }
    }

    private void learn(MacAddress address, Port port, long now) {
        stations.putLast(address.bits(), Map.entry(port.name(), now));
        if (stations.size() > MAX_STATIONS) {
            stations.pollFirstEntry();
        }
    }

    private @Nullable Port portOf(MacAddress address, long now) {
        Map.Entry<String, Long> station = stations.get(address.bits());
        return station != null && isFresh(station, now) ? port(station.getKey()) : null;
    }

    private Port port(String portName) {
        return Port.of(Objects.requireNonNull(ports.get(portName)));
    }

    private void wakeSenders(Port port) {
        port.senders().forEach(sender -> port(sender).wake());
        port.senders().clear();
    }

    private static boolean isFresh(Map.Entry<String, Long> station, long now) {
        return now - station.getValue() < AGEING_TIME.toNanos();
    }
}
