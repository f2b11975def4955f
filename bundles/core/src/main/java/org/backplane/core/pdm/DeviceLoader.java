package org.backplane.core.pdm;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.StateTree;
import org.backplane.core.types.Catalog;
import org.backplane.core.types.Offer;
import org.jspecify.annotations.Nullable;

/**
 * Puts stored devices and drivers in the place of those that a stopped machine has. Every instance is a new one. Where
 * one has the name, type and settings of one that goes, it inherits what that one has open on the host, as new code does.
 * What is not inherited stays open until {@link #close}, for another attempt.
 */
public final class DeviceLoader implements AutoCloseable {
    private final Chassis chassis;
    private final Catalog catalog;
    private final Devices devices;
    private final Notifier notifier;
    private final List<Slot> retired = new ArrayList<>();
    private final Map<String, Slot> predecessors = new HashMap<>();
    private Map<String, InputStream> attachments = Map.of();

    public DeviceLoader(Chassis chassis, Catalog catalog, Devices devices) {
        this.chassis = chassis;
        this.catalog = catalog;
        this.devices = devices;
        this.notifier = new Notifier(chassis);
        chassis.ram.devicePages.keepUnclaimed();
    }

    /** Takes all devices away, to make room for {@code next}. Those that have no like there hear of a power-off. */
    public void clear(StoredDevices next) {
        List<Slot> active = chassis.devices.stream()
                .filter(Slot::isConstructed)
                .flatMap(device -> device.audience(Step.POWER_OFF).stream())
                .filter(slot -> slot.current().isActive())
                .toList();
        List<Slot> succeeded = active.stream()
                .filter(slot ->
                        next.at(slot.path()).filter(like -> like.isLike(slot)).isPresent())
                .toList();
        if (chassis.status() != Machine.Status.CREATED) {
            List<Slot> leaving =
                    active.stream().filter(slot -> !succeeded.contains(slot)).toList();
            leaving.forEach(slot -> notifier.tell(slot, Step.POWER_OFF));
            notifier.awaitFinished(leaving, Step.POWER_OFF);
        }
        chassis.devices.forEach(DeviceSlot::stopThreads);
        withoutEdges(() -> {
            for (Slot slot : succeeded) {
                slot.current().retire();
                retired.add(slot);
                predecessors.put(slot.path(), slot);
            }
            devices.dispose();
        });
    }

    /**
     * Builds the devices in a machine that has none, and fills them. They hear of it in {@link #announce}.
     *
     * @throws BadInputException or {@link MachineException} naming the instance; the machine has no device then
     */
    public void build(StoredDevices stored, Occasion occasion, Map<String, InputStream> attached) {
        attachments = attached;
        try {
            stored.families().forEach(family -> place(family.device()));
            stored.families().forEach(family -> construct(family, occasion));
        } catch (RuntimeException e) {
            devices.dispose();
            throw e;
        }
        devices.chains().setRules(stored.rules());
        devices.declined().clear();
        devices.declined().addAll(stored.declined());
        withoutEdges(() -> chassis.devices.forEach(device -> device.section.run(() -> {
            device.members().forEach(slot -> slot.current().activate(predecessor(stored(stored, slot))));
            device.connect();
        })));
    }

    /**
     * Tells the instances that they have been restored, and lets them work.
     *
     * @throws BadInputException naming an instance that fails at that
     */
    public void announce(StoredDevices stored, boolean cloned) {
        devices.tell(Step.RESTORED);
        if (cloned) {
            devices.tell(Step.CLONED);
        }
        chassis.devices.forEach(device -> Notifier.inside(device, device::rewire));
        chassis.slots().forEach(slot -> requireHealthy(slot, stored(stored, slot)));
        chassis.devices.forEach(DeviceSlot::startThreads);
    }

    @Override
    public void close() {
        retired.forEach(slot -> slot.current().releaseRest());
        chassis.ram.devicePages.freeUnclaimed();
    }

    private void place(StoredInstance stored) {
        Offer offer = catalog.get(Offer.Kind.DEVICE, stored.node().name());
        DeviceSlot device =
                new DeviceSlot(chassis, stored.path(), offer, stored.node().values());
        chassis.devices.add(device);
        device.claimConfiguredAddress(offer);
    }

    private void construct(StoredDevices.Family family, Occasion occasion) {
        DeviceSlot device = chassis.device(family.device().path());
        construct(device, Offer.Kind.DEVICE, family.device(), occasion);
        Iterator<StoredInstance> drivers = family.drivers().iterator();
        devices.chains().fill(device, family.device().node().children(), (chain, node) -> {
            StoredInstance stored = drivers.next();
            String name = stored.path().substring(chain.path().length() + 1);
            DriverSlot driver = new DriverSlot(chain, name, node.values(), stored.isFromRule());
            construct(driver, Offer.Kind.DRIVER, stored, occasion);
            return driver;
        });
    }

    private void construct(Slot slot, Offer.Kind kind, StoredInstance stored, Occasion occasion) {
        Incarnation code = Incarnation.arrive(
                slot,
                catalog.get(kind, stored.node().name()),
                predecessor(stored),
                occasion,
                stored.reference().orElse(StateTree.EMPTY),
                attachments.getOrDefault(stored.path(), InputStream.nullInputStream()));
        try {
            slot.section.run(() -> stored.loadInto(code));
        } catch (BadInputException e) {
            code.dispose();
            throw e;
        }
        slot.setCurrent(code);
    }

    private @Nullable Incarnation predecessor(StoredInstance stored) {
        Slot earlier = predecessors.get(stored.path());
        return earlier != null && stored.isLike(earlier) ? earlier.current() : null;
    }

    /** The chips have the levels of their inputs in their own state, so wires come and go behind their backs. */
    private void withoutEdges(Runnable rewiring) {
        chassis.systemInterrupts.mute(true);
        chassis.pci.muteLinks(true);
        try {
            rewiring.run();
        } finally {
            chassis.pci.muteLinks(false);
            chassis.systemInterrupts.mute(false);
        }
    }

    private static StoredInstance stored(StoredDevices all, Slot slot) {
        return all.at(slot.path()).orElseThrow();
    }

    private static void requireHealthy(Slot slot, StoredInstance stored) {
        try {
            if (!stored.hasFailed()) {
                slot.current().requireHealthy();
            }
        } catch (BadInputException | MachineException e) {
            throw stored.refusal(slot.current().failure().orElseThrow(), e);
        }
    }
}
