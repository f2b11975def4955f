package org.backplane.frontends.shell;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.machine.ChainReport;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.api.network.Forward;
import org.backplane.api.network.MacAddress;
import org.backplane.api.network.NetworkCard;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.PortForwarding;
import org.backplane.api.network.SwitchPort;
import org.backplane.frontends.common.Networks;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The scope {@code net}: cards, their cables, forwarded ports and switches. */
final class NetCommands {
    private static final String CHAIN = "A network chain, such as net0 or virtio-net0/0.";

    enum LinkState {
        UP,
        DOWN
    }

    enum Change {
        ADD,
        REMOVE
    }

    private record CardView(
            String chain,
            @Nullable String alias,
            String model,
            @Nullable String mac,
            String link,
            List<DriverView> drivers) {}

    private record DriverView(String name, String type, Map<String, String> settings) {
        @Override
        public String toString() {
            String place = settings.getOrDefault("name", settings.get("path"));
            return place == null ? name : name + ":" + place;
        }
    }

    private record PortView(
            String name, String machine, String chain, int waiting, long dropped, List<StationView> stations) {}

    private record StationView(String mac, @Nullable String lease) {
        @Override
        public String toString() {
            return lease == null ? mac : mac + "=" + lease;
        }
    }

    /** A card's LUN. */
    private record Jack(Machine machine, DeviceReport card, ChainReport chain) {
        String path() {
            return card.name() + "/" + chain.lun();
        }

        String name() {
            return chain.alias().orElse(path());
        }

        Optional<NetworkCard> controls() {
            return machine.lookUp(card.name(), NetworkCard.class);
        }
    }

    private final Invocation call;

    NetCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "List a machine's network cards, and where they lead.")
    void list(@Parameters(paramLabel = "VM", description = VmCommands.VM) String vm, @Mixin Format format) {
        format.printTable(
                call.out(),
                jacks(call.machine(vm)).map(NetCommands::view).toList(),
                List.of("NETWORK", "CHAIN", "MAC", "LINK", "DRIVERS"),
                card -> List.of(
                        Objects.requireNonNullElse(card.alias(), "-"),
                        card.chain(),
                        Objects.requireNonNullElse(card.mac(), "-"),
                        card.link(),
                        join(card.drivers(), ",")));
    }

    @Command(description = "Plug in a network card, and print the name of its chain.")
    void attach(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "NETWORK", description = "The words of --net, such as switch:lan,dhcp.")
                    String network) {
        Machine machine = call.machine(vm);
        List<String> taken = jacks(machine).map(Jack::name).toList();
        int number = 0;
        while (taken.contains("net" + number)) {
            number++;
        }
        machine.attach(
                Networks.card(network, "net" + number, end -> call.catalog().resolve(Kind.DRIVER, end)));
        call.out().println("net" + number);
    }

    @Command(description = "Unplug a network card. The guest is asked first.")
    void detach(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "CHAIN", description = CHAIN) String chain) {
        call.machine(vm).detach(find(vm, chain).card().name());
    }

    @Command(description = "Plug a card's cable in, or pull it.")
    void link(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "CHAIN", description = CHAIN) String chain,
            @Parameters(paramLabel = "up|down", description = "Whether the cable is in.") String state) {
        boolean plugged = Key.choice("the link", "", LinkState.class).parse(state) == LinkState.UP;
        find(vm, chain)
                .controls()
                .orElseThrow(() -> new BadInputException("the card of " + chain + " has no cable to pull"))
                .setCable(plugged);
    }

    @Command(description = "List the host's ports that lead to a guest, add one and print it, or remove one.")
    void forward(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(index = "1", paramLabel = "CHAIN", description = CHAIN) String chain,
            @Parameters(index = "2", arity = "0..1", paramLabel = "add|remove", description = "What to do.") @Nullable
                    String change,
            @Parameters(
                            index = "3",
                            arity = "0..1",
                            paramLabel = "RULE",
                            description = Forward.SYNTAX + ". To add, HOSTPORT 0 takes any free port.")
                    @Nullable
                    String rule,
            @Mixin Format format) {
        PortForwarding ports = call.machine(vm)
                .lookUp(find(vm, chain).path(), PortForwarding.class)
                .orElseThrow(() -> new BadInputException(chain + " forwards no ports, since it does not end in nat"));
        if (change == null) {
            List<Forward> all = ports.list();
            format.print(call.out(), all, () -> all.isEmpty() ? "" : join(all, "\n") + "\n");
            return;
        }
        boolean adds = Key.choice("the change", "", Change.class).parse(change) == Change.ADD;
        if (rule == null) {
            throw new BadInputException(change + " needs a rule: " + Forward.SYNTAX);
        }
        Forward forward = Forward.parse(rule);
        if (adds) {
            Forward added = add(ports, forward);
            format.print(call.out(), added, () -> added.hostPort() + "\n");
        } else if (!ports.remove(forward)) {
            throw BadInputException.unknown(
                    "rule",
                    forward.toString(),
                    ports.list().stream().map(Forward::toString).toList());
        }
    }

    @Command(description = "List the ports of all switches, with the addresses that each has heard and their leases.")
    void switches(@Mixin Format format) {
        List<PortView> ports = call.machines().list().stream()
                .flatMap(NetCommands::jacks)
                .flatMap(jack -> jack
                        .machine()
                        .lookUp(jack.path(), SwitchPort.class)
                        .filter(_ -> jack.chain().drivers().getLast().failure().isEmpty())
                        .map(port -> view(jack, port))
                        .stream())
                .sorted(Comparator.comparing(PortView::name))
                .toList();
        format.printTable(
                call.out(),
                ports,
                List.of("SWITCH", "MACHINE", "CHAIN", "WAITING", "DROPPED", "ADDRESSES"),
                port -> List.of(
                        port.name(),
                        port.machine(),
                        port.chain(),
                        port.waiting(),
                        port.dropped(),
                        join(port.stations(), " ")));
    }

    private static Forward add(PortForwarding ports, Forward forward) {
        ports.add(forward).ifPresent(trouble -> {
            throw new BadInputException(trouble);
        });
        return ports.list().reversed().stream()
                .filter(each -> each.withHostPort(forward.hostPort()).equals(forward))
                .findFirst()
                .orElseThrow(() -> new MachineException(forward + " was removed at once"));
    }

    private static CardView view(Jack jack) {
        Optional<NetworkCard> card =
                jack.controls().filter(_ -> jack.card().failure().isEmpty());
        return new CardView(
                jack.path(),
                jack.chain().alias().orElse(null),
                jack.card().type(),
                card.map(NetworkCard::address).map(MacAddress::toString).orElse(null),
                card.map(each -> each.isLinkUp() ? "up" : each.isPlugged() ? "no-peer" : "down")
                        .orElse("unknown"),
                jack.chain().drivers().stream()
                        .map(driver -> new DriverView(driver.name(), driver.type(), driver.settings()))
                        .toList());
    }

    private static PortView view(Jack jack, SwitchPort port) {
        return new PortView(
                port.switchName(),
                jack.machine().name(),
                jack.name(),
                port.waitingFrames(),
                port.droppedFrames(),
                port.stations().stream()
                        .map(station -> new StationView(
                                station.address().toString(), station.lease().orElse(null)))
                        .toList());
    }

    private static String join(List<?> items, String between) {
        return items.stream().map(String::valueOf).collect(Collectors.joining(between));
    }

    private Jack find(String vm, String name) {
        List<Jack> jacks = jacks(call.machine(vm)).toList();
        return jacks.stream()
                .filter(jack -> jack.name().equals(name) || jack.path().equals(name))
                .findFirst()
                .orElseThrow(() -> BadInputException.unknown(
                        "network", name, jacks.stream().map(Jack::name).toList()));
    }

    private static Stream<Jack> jacks(Machine machine) {
        return machine.devices().stream()
                .flatMap(device -> device.chains().stream().map(chain -> new Jack(machine, device, chain)))
                .filter(jack -> jack.chain().kind().equals(NetworkConnector.LUN.name()));
    }
}
