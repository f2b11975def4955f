package org.backplane.core.pdm;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.backplane.api.driver.Capture;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.StateTree;
import org.jspecify.annotations.Nullable;

/** One capture of a paused machine's devices and drivers. */
public final class DeviceCapture {
    private final Chassis chassis;
    private final Devices devices;
    private final Occasion occasion;
    private final Map<Slot, StateTree> references = new ConcurrentHashMap<>();
    private final Map<String, InputStream> attachments;
    private volatile @Nullable String refusal;

    private DeviceCapture(Chassis chassis, Devices devices, Occasion occasion, Map<String, InputStream> attachments) {
        this.chassis = chassis;
        this.devices = devices;
        this.occasion = occasion;
        this.attachments = attachments;
    }

    /**
     * Asks the drivers, and then reads every instance.
     *
     * @param attachments gets what they attach
     * @throws MachineException naming an instance that refuses, or cannot be saved
     */
    public static StoredDevices take(
            Chassis chassis, Devices devices, Occasion occasion, Map<String, InputStream> attachments) {
        DeviceCapture capture = new DeviceCapture(chassis, devices, occasion, attachments);
        try {
            return capture.take();
        } catch (RuntimeException e) {
            capture.references.forEach((driver, reference) ->
                    StoredDevices.release(driver.current().offer(), reference));
            StoredDevices.closeAll(attachments);
            throw e;
        }
    }

    /** Drivers that finish later may complete requests, so nothing is saved until all have finished. */
    private StoredDevices take() {
        devices.removeEjected();
        try {
            chassis.devices.forEach(device -> device.drivers().forEach(this::ask));
        } finally {
            devices.holdThreads();
        }
        List<StateTree> instances = new ArrayList<>();
        for (DeviceSlot device : chassis.devices) {
            device.section.runWithin(
                    Chassis.PATIENCE,
                    () -> device.members()
                            .forEach(slot -> instances.add(StoredInstance.fieldsOf(slot, references.get(slot)))));
        }
        return StoredDevices.of(
                new Reports(chassis, devices.chains()).config(_ -> true), instances, devices.declined());
    }

    private void ask(Slot driver) {
        Incarnation code = driver.current();
        if (code.failure().isPresent()) {
            return;
        }
        driver.section.runWithin(Chassis.PATIENCE, () -> code.capture(new Say(driver)));
        if (!new Notifier(chassis).awaitFinished(List.of(driver), "be captured")) {
            refusal = "it does not finish";
        }
        Optional<String> reason = code.failure().or(() -> Optional.ofNullable(refusal));
        if (reason.isPresent()) {
            throw new MachineException(driver.path() + " cannot be captured: " + reason.get());
        }
    }

    private final class Say implements Capture {
        private final Slot driver;

        Say(Slot driver) {
            this.driver = driver;
        }

        @Override
        public Occasion occasion() {
            return occasion;
        }

        @Override
        public void keep(StateTree reference) {
            if (references.putIfAbsent(driver, reference) != null) {
                throw new IllegalStateException("a driver keeps one reference in a capture");
            }
        }

        @Override
        public void attach(InputStream data) {
            if (occasion != Occasion.SAVE || attachments.putIfAbsent(driver.path(), data) != null) {
                throw new IllegalStateException("a driver attaches one stream, and only to a save");
            }
        }

        @Override
        public void refuse(String reason) {
            refusal = reason;
        }
    }
}
