package org.backplane.core.machine;

import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine.Ending;
import org.backplane.api.machine.Machine.Status;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.StateTree;
import org.backplane.core.pdm.Chassis;
import org.backplane.core.pdm.DeviceCapture;
import org.backplane.core.pdm.DeviceLoader;
import org.backplane.core.pdm.Devices;
import org.backplane.core.pdm.StoredDevices;
import org.backplane.core.types.Catalog;

/** Takes the state out of a machine that does not run, and puts state in. Its lock is held around every call. */
record StateTransfer(
        MachineSettings settings,
        Chassis chassis,
        Catalog catalog,
        VirtualCpus cpus,
        Devices devices,
        Lifecycle lifecycle) {
    private static final String CLOCK = "clock";
    private static final String CPUS = "cpus";
    private static final String BALLOON = "balloon";
    private static final String DEVICES = "devices";

    /** Over a century, which leaves devices room to add to it. */
    private static final long LATEST_TIME = 1L << 62;

    MachineState captureState(Occasion occasion) {
        Map<String, InputStream> attachments = new ConcurrentSkipListMap<>();
        StoredDevices stored = DeviceCapture.take(chassis, devices, occasion, attachments);
        return new MachineState(
                settings.toNode(cpus.engine(), stored.nodes()),
                new StateTree(Map.of(
                        CLOCK, chassis.clock.now(),
                        CPUS, cpus.save(),
                        BALLOON, chassis.ram.ballooned(),
                        DEVICES, stored.tree())),
                attachments);
    }

    /** The devices come first, since they may write to RAM as they finish their work. */
    MachineImage capture(Occasion occasion) {
        return new MachineImage(captureState(occasion), chassis.ram.capture());
    }

    /** See {@link VirtualMachine#load}. */
    void load(MachineState state, Occasion occasion) {
        StoredDevices stored = check(state);
        try (DeviceLoader loader = new DeviceLoader(chassis, catalog, devices)) {
            loader.clear(stored);
            fill(loader, state, stored, occasion);
            loader.announce(stored, occasion != Occasion.MIGRATION);
        }
        devices.attachAutomatic();
    }

    /** Loads a snapshot. The present is captured first, to go back to if a device cannot take its state. */
    void revert(MachineImage snapshot) {
        StoredDevices stored = check(snapshot.state());
        MachineImage present = capture(Occasion.SNAPSHOT);
        try (DeviceLoader loader = new DeviceLoader(chassis, catalog, devices)) {
            try {
                fill(loader, snapshot, stored);
                loader.announce(stored, true);
            } catch (RuntimeException e) {
                goBack(loader, present, e);
                throw e;
            }
        } finally {
            discard(present);
        }
        devices.attachAutomatic();
    }

    /** See {@link VirtualMachine#discard}. */
    void discard(MachineState state) {
        devicesOf(state).release(catalog);
    }

    void discard(MachineImage image) {
        try (image) {
            discard(image.state());
        }
    }

    private void goBack(DeviceLoader loader, MachineImage present, RuntimeException cause) {
        try {
            StoredDevices stored = devicesOf(present.state());
            fill(loader, present, stored);
            loader.announce(stored, false);
        } catch (RuntimeException e) {
            cause.addSuppressed(e);
            lifecycle.powerOff(Ending.FAILED);
        }
    }

    /** Refuses what can be refused before the machine is touched. */
    private StoredDevices check(MachineState state) {
        if (MachineSettings.of(state.config()).memory().size()
                != settings.memory().size()) {
            throw new BadInputException("the stored machine has another size of memory than " + settings.name());
        }
        long time = field(state, CLOCK, Long.class);
        if (time < 0 || time > LATEST_TIME) {
            throw new BadInputException("the stored clock is at an impossible time, " + time + " ns");
        }
        StoredDevices stored = devicesOf(state);
        stored.requireTypes(catalog);
        return stored;
    }

    private void fill(DeviceLoader loader, MachineImage image, StoredDevices stored) {
        loader.clear(stored);
        chassis.ram.adopt(image.memory());
        fill(loader, image.state(), stored, Occasion.SNAPSHOT);
    }

    private void fill(DeviceLoader loader, MachineState state, StoredDevices stored, Occasion occasion) {
        chassis.clock.set(field(state, CLOCK, Long.class));
        cpus.lowerPins();
        cpus.load(field(state, CPUS, List.class));
        try {
            chassis.ram.setBallooned(field(state, BALLOON, StateTree.class));
        } catch (IllegalArgumentException e) {
            throw new BadInputException("the balloon cannot take its stored state: " + e.getMessage(), e);
        }
        loader.build(stored, occasion, state.attachments());
        chassis.setStatus(Status.PAUSED);
    }

    private static StoredDevices devicesOf(MachineState state) {
        return new StoredDevices(state.config().children(), field(state, DEVICES, StateTree.class));
    }

    private static <T> T field(MachineState state, String name, Class<T> type) {
        try {
            return state.hardware().get(name, type);
        } catch (IllegalArgumentException e) {
            throw new BadInputException(String.valueOf(e.getMessage()), e);
        }
    }
}
