package org.backplane.core.pdm;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.driver.DriverType;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.LunType;
import org.backplane.core.types.Catalog;
import org.backplane.core.types.Offer;

/** Builds a machine's chains, and changes them while they carry data. */
public final class Chains {
    private static final Key<String> ALIAS =
            Key.text("alias", "another name for the chain").optional();

    private final Chassis chassis;
    private final Catalog catalog;
    private final Notifier notifier;
    private final List<ChainRule> rules = new ArrayList<>();

    Chains(Chassis chassis, Catalog catalog) {
        this.chassis = chassis;
        this.catalog = catalog;
        this.notifier = new Notifier(chassis);
    }

    /** See {@link Machine#insert}. */
    public String insert(String name, ConfigNode node) {
        Chain chain = find(name);
        Offer offer = driverType(node);
        int place = chain.placeFor(offer).orElse(0);
        chain.check(chain.offersWith(offer, place));
        return splice(chain, place, List.of(), offer, node).name();
    }

    /** See {@link Machine#replace}. */
    public void replace(String name, ConfigNode node) {
        Chain chain = find(name);
        Offer offer = driverType(node);
        if (offer.as(DriverType.class).needs().isPresent()) {
            throw new BadInputException(offer.name() + " is a filter, not a back end; insert it instead");
        }
        List<DriverSlot> backEnd =
                chain.drivers().stream().filter(DriverSlot::isBackEnd).toList();
        int place = chain.drivers().size() - backEnd.size();
        chain.check(chain.offersWith(offer, place).subList(0, place + 1));
        splice(chain, place, backEnd, offer, node);
    }

    /** See {@link Machine#lookUp}. */
    public <T> Optional<T> lookUp(String path, Class<T> type) {
        return slotsAt(path).stream().flatMap(slot -> slot.offered(type)).findFirst();
    }

    /** The device at a path, the driver there, or the drivers of the chain there. */
    List<? extends Slot> slotsAt(String path) {
        int slash = path.lastIndexOf('/');
        if (named(path).isPresent()) {
            return find(path).drivers();
        }
        if (slash < 0) {
            return List.of(chassis.device(path));
        }
        return named(path.substring(0, slash))
                .map(chain -> List.of(chain.driver(path.substring(slash + 1))))
                .orElseGet(() -> find(path).drivers());
    }

    DriverSlot driver(String chain, String name) {
        return find(chain).driver(name);
    }

    /** Puts a driver on the first LUN of its kind that nobody uses, if there is one, and returns its path. */
    Optional<String> attachToFreeLun(Offer offer) {
        LunType<?, ?> kind = offer.as(DriverType.class).offers();
        Optional<Chain> own = named(offer.name());
        return Stream.concat(own.stream(), all().filter(chain -> chain.alias().isEmpty()))
                .filter(chain -> chain.drivers().isEmpty() && chain.kind().equals(kind))
                .findFirst()
                .map(chain -> {
                    DriverSlot driver = splice(chain, 0, List.of(), offer, ConfigNode.of(offer.name()));
                    if (own.isEmpty()) {
                        chain.setAlias(offer.name());
                    }
                    return driver.path();
                });
    }

    void remove(DriverSlot driver) {
        Chain chain = driver.chain();
        List<Offer> rest = new ArrayList<>(chain.offers());
        rest.remove(chain.drivers().indexOf(driver));
        chain.check(rest);
        takeOut(chain, List.of(driver), () -> {
            chain.setDrivers(without(chain, List.of(driver)));
            driver.current().dispose();
            chain.device().rewire();
        });
        if (driver.attachesItself() && chain.alias().equals(Optional.of(driver.name()))) {
            chain.setAlias(null);
        }
    }

    void addRule(ConfigNode node) {
        rules.add(ChainRule.parse(node, catalog));
    }

    /** They apply to the chains that are built from now on. */
    void setRules(List<ChainRule> stored) {
        rules.clear();
        rules.addAll(stored);
    }

    List<ConfigNode> rules() {
        return rules.stream().map(ChainRule::node).toList();
    }

    /** Constructs the drivers of a new device. Those that exist when this throws are in their chains. */
    void build(DeviceSlot device, List<ConfigNode> luns) {
        fill(device, luns, (chain, node) -> chain.construct(driverType(node), node.values(), false, chain.drivers()));
        device.chains().forEach(this::applyRules);
    }

    /** Fills a device's chains with just the drivers that are configured, each from {@code constructor}. */
    void fill(DeviceSlot device, List<ConfigNode> luns, BiFunction<Chain, ConfigNode, DriverSlot> constructor) {
        device.matchChainsToLuns();
        Set<Chain> configured = new HashSet<>();
        for (ConfigNode lun : luns) {
            Chain chain = device.chain(lun.name());
            if (!configured.add(chain)) {
                throw new BadInputException(chain.path() + " is configured twice");
            }
            Config.check(chain.path(), List.of(ALIAS), lun.values()).find(ALIAS).ifPresent(alias -> name(chain, alias));
            chain.check(lun.children().stream().map(this::driverType).toList());
            lun.children().forEach(node -> add(chain, chain.drivers().size(), constructor.apply(chain, node)));
        }
    }

    /** Each goes in as high as it can, so the first rule's filter ends up on top. */
    private void applyRules(Chain chain) {
        for (ChainRule rule : rules.reversed()) {
            catalog.find(Offer.Kind.DRIVER, rule.filter())
                    .filter(_ -> rule.matches(chain))
                    .ifPresent(offer -> chain.placeFor(offer)
                            .ifPresent(place -> add(
                                    chain,
                                    place,
                                    chain.construct(offer, rule.settingsFor(chain), true, chain.drivers()))));
        }
    }

    private static void add(Chain chain, int place, DriverSlot driver) {
        List<DriverSlot> drivers = new ArrayList<>(chain.drivers());
        drivers.add(place, driver);
        chain.setDrivers(drivers);
    }

    /** The newcomer is constructed and powered on before the chain is touched, since either may fail. */
    private DriverSlot splice(Chain chain, int place, List<DriverSlot> leaving, Offer offer, ConfigNode node) {
        List<DriverSlot> drivers = without(chain, leaving);
        DriverSlot driver = chain.construct(offer, node.values(), false, drivers);
        drivers.add(place, driver);
        try {
            Step.toJoin(chassis.status()).forEach(step -> notifier.tell(driver, step));
            driver.current().requireHealthy();
            takeOut(chain, leaving, () -> {
                chain.setDrivers(drivers);
                leaving.forEach(old -> old.current().dispose());
                driver.current().activate(null);
                chain.device().rewire();
            });
        } catch (RuntimeException e) {
            driver.current().dispose();
            throw e;
        }
        return driver;
    }

    private void takeOut(Chain chain, List<DriverSlot> leaving, Runnable change) {
        List<Step> steps = Step.toLeave(chassis.status());
        List<DriverSlot> holders = leaving.stream().anyMatch(DriverSlot::isBackEnd) ? chain.drivers() : leaving;
        leaving.forEach(notifier::letDrain);
        notifier.atRest(chain.device(), leaving, steps, () -> holders.forEach(Chains::requireHandOver), change);
    }

    private static void requireHandOver(DriverSlot driver) {
        Optional<String> refusal = driver.current().handOver();
        if (refusal.isPresent()) {
            throw new MachineException(driver.path() + " would lose data: " + refusal.get());
        }
    }

    private static List<DriverSlot> without(Chain chain, List<DriverSlot> leaving) {
        List<DriverSlot> drivers = new ArrayList<>(chain.drivers());
        drivers.removeAll(leaving);
        return drivers;
    }

    private Offer driverType(ConfigNode node) {
        if (!node.children().isEmpty()) {
            throw new BadInputException(node.name() + ": a driver has no children; list a LUN's drivers side by side");
        }
        return catalog.get(Offer.Kind.DRIVER, node.name());
    }

    private void name(Chain chain, String alias) {
        if (alias.isEmpty() || alias.contains("/") || named(alias).isPresent()) {
            throw new BadInputException(chain.path() + ": the alias '" + alias + "' is taken, empty or has a slash");
        }
        chain.setAlias(alias);
    }

    private Chain find(String name) {
        return named(name)
                .orElseThrow(() -> BadInputException.unknown(
                        "chain", name, all().flatMap(Chains::namesOf).toList()));
    }

    private Optional<Chain> named(String name) {
        return all().filter(chain -> namesOf(chain).anyMatch(name::equals)).findFirst();
    }

    private Stream<Chain> all() {
        return chassis.devices.stream().flatMap(device -> device.chains().stream());
    }

    private static Stream<String> namesOf(Chain chain) {
        return Stream.concat(Stream.of(chain.path()), chain.alias().stream());
    }
}
