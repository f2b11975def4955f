package org.backplane.core.pdm;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.backplane.api.board.PciHotPlugController;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.Trait;
import org.backplane.core.gate.Waiting;
import org.backplane.core.tools.Shortage;
import org.backplane.core.types.Catalog;
import org.backplane.core.types.Offer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A machine's devices: how they come and go, and the steps of the lifecycle that they all take together. */
public final class Devices {
    private static final Logger LOG = LoggerFactory.getLogger(Devices.class);

    /** A device that the guest has been asked to let go of. */
    public static final class Removal {
        private static final Duration GUEST_PATIENCE = Duration.ofSeconds(10);

        private final DeviceSlot device;
        private final boolean asked;
        private final long start = System.nanoTime();

        private Removal(DeviceSlot device, boolean asked) {
            this.device = device;
            this.asked = asked;
        }

        /** Call without the machine's lock, which the guest may need meanwhile. */
        public void awaitGuest() {
            if (asked && !Waiting.forLatch(device.letGo(), GUEST_PATIENCE.minusNanos(System.nanoTime() - start))) {
                LOG.warn(
                        "{}: the guest did not let go of {}, so it is pulled",
                        device.chassis.machineName,
                        device.path());
            }
        }
    }

    private final Chassis chassis;
    private final Catalog catalog;
    private final Notifier notifier;
    private final Chains chains;
    private final PciHotPlugController hotPlug;

    /** Types that attach themselves, but that the user has unplugged. */
    private final Set<String> declined = new HashSet<>();

    public Devices(Chassis chassis, Catalog catalog) {
        this.chassis = chassis;
        this.catalog = catalog;
        this.notifier = new Notifier(chassis);
        this.chains = new Chains(chassis, catalog);
        this.hotPlug = chassis.roles.connect(PciHotPlugController.class);
    }

    public Chains chains() {
        return chains;
    }

    /** Constructs the devices of a new machine. If this throws, the caller must {@link #dispose}. */
    public void build(List<ConfigNode> nodes) {
        Map<DeviceSlot, ConfigNode> placed = new LinkedHashMap<>();
        for (ConfigNode node : nodes) {
            if (node.name().equals(ChainRule.NODE)) {
                chains.addRule(node);
            } else {
                DeviceSlot device = addSlot(node);
                device.claimConfiguredAddress(typeOf(node));
                placed.put(device, node);
            }
        }
        placed.forEach((device, node) -> {
            construct(device, node);
            device.section.run(() -> activate(device));
            device.startThreads();
        });
        attachAutomatic();
    }

    public void attachAutomatic() {
        catalog.current(Offer.Kind.DEVICE).forEach(this::attachIfAutomatic);
        attachAutomaticDrivers();
    }

    /** See {@link Machine#attach}. */
    public String attach(ConfigNode node) {
        boolean live = chassis.status() != Machine.Status.CREATED;
        if (live && typeOf(node).has(Trait.TRUSTED)) {
            throw new BadInputException(node.name() + " is part of the board, and cannot be plugged in under a guest");
        }
        DeviceSlot device = addSlot(node);
        try {
            device.claimConfiguredAddress(typeOf(node));
            if (live && device.sharesSlotWithBoard()) {
                throw new BadInputException(node.name() + " cannot be plugged into a slot of the board under a guest");
            }
            construct(device, node);
            device.section.run(() -> activate(device));
            if (live) {
                bringUp(device);
            }
            device.startThreads();
        } catch (RuntimeException e) {
            dispose(device);
            throw e;
        }
        if (live) {
            device.pciAddress().ifPresent(address -> hotPlug.cardInserted(address.slot()));
        }
        attachAutomaticDrivers();
        return device.path();
    }

    /** Attaches a type that asks for it, unless the machine has one. A failure costs the machine nothing. */
    public void attachIfAutomatic(Offer offer) {
        if (offer.has(Trait.AUTO_ATTACH)
                && !declined.contains(offer.name())
                && instancesOf(offer).isEmpty()) {
            try {
                Optional<String> path = offer.kind() == Offer.Kind.DRIVER
                        ? chains.attachToFreeLun(offer)
                        : Optional.of(attach(ConfigNode.of(offer.name())));
                path.ifPresent(attached -> LOG.info("{}: attached {}", chassis.machineName, attached));
            } catch (BadInputException | MachineException e) {
                LOG.warn("{}: cannot attach the {}: {}", chassis.machineName, offer, e.getMessage(), e);
            }
        }
    }

    /** See {@link Machine#remove}. */
    public void removeDriver(String chain, String name) {
        DriverSlot driver = chains.driver(chain, name);
        chains.remove(driver);
        if (driver.attachesItself()) {
            declined.add(driver.current().offer().name());
        }
    }

    /** The first half of {@link Machine#detach}. */
    public Removal askToRemove(String name) {
        DeviceSlot device = chassis.device(name);
        if ((device.isTrusted() || device.sharesSlotWithBoard()) && chassis.status() != Machine.Status.CREATED) {
            throw new BadInputException(name + " is part of the board, and cannot be unplugged under a guest");
        }
        declined.add(device.current().offer().name());
        return askToRemove(device);
    }

    /** The second half. Does nothing if the device has gone meanwhile. */
    public void remove(Removal removal) {
        DeviceSlot device = removal.device;
        if (chassis.devices.contains(device)) {
            boolean consented = device.letGo().getCount() == 0;
            remove(device);
            if (!consented && chassis.status() != Machine.Status.CREATED) {
                device.pciAddress().ifPresent(address -> hotPlug.cardRemoved(address.slot()));
            }
        }
    }

    /** Notes that the guest has emptied a slot. Any thread may call this, inside any section. */
    public void ejected(int slot) {
        chassis.devices.stream()
                .filter(device ->
                        device.pciAddress().filter(at -> at.slot() == slot).isPresent())
                .forEach(device -> device.letGo().countDown());
    }

    public void removeEjected() {
        chassis.devices.stream()
                .filter(device -> device.letGo().getCount() == 0)
                .forEach(this::remove);
    }

    /** Prepares a replacement for each device that has instances of these types, and adds it to {@code prepared}. */
    public void prepareReplacements(List<Offer> offers, List<Replacement> prepared) {
        Map<Slot, Offer> successors = new HashMap<>();
        offers.forEach(offer -> instancesOf(offer).forEach(slot -> successors.put(slot, offer)));
        for (DeviceSlot device : chassis.devices) {
            if (device.members().stream().anyMatch(successors::containsKey)) {
                prepared.add(Replacement.prepare(device, successors));
            }
        }
    }

    /** Replaces the code at a path with a new instance of itself. */
    public void reload(String path) {
        Slot slot = chains.slotsAt(path).getFirst();
        Replacement.prepare(slot.device(), Map.of(slot, slot.current().offer())).commitOrAbandon();
    }

    /**
     * Types have gone. Takes their filters out of the chains, and marks as missing what the machine cannot do without.
     *
     * @return the cards to remove
     */
    public List<Removal> withdraw(List<Offer> offers) {
        offers.forEach(offer -> declined.remove(offer.name()));
        List<Slot> orphans =
                offers.stream().flatMap(offer -> instancesOf(offer).stream()).toList();
        Predicate<DeviceSlot> leaves = device -> orphans.contains(device) && device.isDispensable();
        List<Removal> removals = new ArrayList<>();
        for (Slot slot : orphans) {
            switch (slot) {
                case DeviceSlot device when leaves.test(device) -> removals.add(askToRemove(device));
                case DriverSlot driver when driver.isPlainFilter() || driver.attachesItself() -> removeOrAwait(driver);
                default -> slot.setMissing(!leaves.test(slot.device()));
            }
        }
        return removals;
    }

    /** What the machine waits for, a phrase for each instance. */
    public List<String> missing() {
        return chassis.slots()
                .filter(Slot::isMissing)
                .map(slot -> slot.path() + " needs the " + slot.current().offer())
                .toList();
    }

    /** What drivers wait for the host to give them. */
    public List<String> shortages() {
        return chassis.slots()
                .flatMap(slot -> slot.current().resources(Shortage.class).stream())
                .flatMap(shortage -> shortage.reason().stream())
                .toList();
    }

    /** Tells every instance, and returns when all have finished. */
    public void tell(Step step) {
        tell(audience(step), step);
    }

    /** The same for the drivers alone. */
    public void tellDrivers(Step step) {
        tell(audience(step).stream().filter(DriverSlot.class::isInstance).toList(), step);
    }

    private void tell(List<Slot> audience, Step step) {
        audience.forEach(slot -> notifier.tell(slot, step));
        notifier.awaitFinished(audience, step);
    }

    /** Puts all devices back as they were made, before any hears of the reset, since they call each other. */
    public void wipe() {
        chassis.devices.forEach(device -> Notifier.inside(device, device.current()::resetResources));
        // Lines that fell have reached the chips, which may have armed timers or raised lines in turn.
        chassis.devices.forEach(device -> Notifier.inside(device, device.current()::resetResources));
        chassis.devices.forEach(device -> Notifier.inside(device, device.current()::resetState));
    }

    /**
     * Powers on all devices, which have been reset, or none.
     *
     * @throws BadInputException or {@link MachineException} naming the instance that failed
     */
    public void powerOn() {
        powerOn(chassis.devices);
    }

    /** Holds the instances' threads, and returns once none is inside a section. */
    public void holdThreads() {
        chassis.threadHold.set(true);
        chassis.devices.forEach(device -> Notifier.inside(device, () -> {}));
    }

    /** Destroys all devices, the last first. */
    public void dispose() {
        List.copyOf(chassis.devices).reversed().forEach(this::dispose);
    }

    Set<String> declined() {
        return declined;
    }

    private void attachAutomaticDrivers() {
        catalog.current(Offer.Kind.DRIVER).forEach(this::attachIfAutomatic);
    }

    /** A filter that cannot leave without losing data stays, for its bundle to come back to. */
    private void removeOrAwait(DriverSlot filter) {
        try {
            chains.remove(filter);
        } catch (MachineException e) {
            LOG.warn("{}: {}", chassis.machineName, e.getMessage());
            filter.setMissing(true);
        }
    }

    private Offer typeOf(ConfigNode node) {
        return catalog.get(Offer.Kind.DEVICE, node.name());
    }

    private DeviceSlot addSlot(ConfigNode node) {
        Offer offer = typeOf(node);
        String stem = offer.name()
                + (Character.isDigit(offer.name().charAt(offer.name().length() - 1)) ? "-" : "");
        Set<String> taken = chassis.devices.stream().map(Slot::path).collect(Collectors.toSet());
        int number = 0;
        while (taken.contains(stem + number)) {
            number++;
        }
        DeviceSlot device = new DeviceSlot(chassis, stem + number, offer, node.values());
        chassis.devices.add(device);
        return device;
    }

    private void construct(DeviceSlot device, ConfigNode node) {
        device.setCurrent(Incarnation.construct(device, typeOf(node), null));
        chains.build(device, node.children());
    }

    private static void activate(DeviceSlot device) {
        device.members().forEach(member -> member.current().activate(null));
        device.connect();
    }

    private void bringUp(DeviceSlot device) {
        device.section.run(() -> {
            device.current().resetResources();
            notifier.tell(device, Step.RESET);
        });
        notifier.awaitFinished(List.of(device), Step.RESET);
        powerOn(List.of(device));
        if (chassis.status() == Machine.Status.RUNNING) {
            device.audience(Step.RESUME).forEach(slot -> notifier.tell(slot, Step.RESUME));
        }
    }

    private void powerOn(List<DeviceSlot> devices) {
        List<Slot> poweredOn = new ArrayList<>();
        try {
            devices.forEach(device -> device.current().requireHealthy());
            for (DeviceSlot device : devices) {
                for (Slot slot : device.audience(Step.POWER_ON)) {
                    notifier.tell(slot, Step.POWER_ON);
                    slot.current().requireHealthy();
                    poweredOn.add(slot);
                }
            }
        } catch (RuntimeException e) {
            poweredOn.reversed().forEach(slot -> notifier.tell(slot, Step.POWER_OFF));
            notifier.awaitFinished(poweredOn, Step.POWER_OFF);
            throw e;
        }
        devices.forEach(device -> Notifier.inside(device, device::rewire));
    }

    private Removal askToRemove(DeviceSlot device) {
        boolean canAsk = chassis.status() == Machine.Status.RUNNING
                && device.pciAddress().isPresent()
                && chassis.roles.isProvided(PciHotPlugController.class);
        if (canAsk) {
            hotPlug.requestRemoval(device.pciAddress().orElseThrow().slot());
        }
        return new Removal(device, canAsk);
    }

    private void remove(DeviceSlot device) {
        notifier.atRest(device, device.members(), Step.toLeave(chassis.status()), () -> {
            chassis.devices.remove(device);
            device.dispose();
        });
        LOG.info("{}: removed {}", chassis.machineName, device.path());
    }

    private void dispose(DeviceSlot device) {
        device.stopThreads();
        chassis.devices.remove(device);
        device.dispose();
    }

    private List<Slot> audience(Step step) {
        return chassis.devices.stream()
                .flatMap(device -> device.audience(step).stream())
                .toList();
    }

    private List<Slot> instancesOf(Offer offer) {
        return chassis.slots()
                .filter(slot -> slot.current().offer().isVersionOf(offer))
                .toList();
    }
}
