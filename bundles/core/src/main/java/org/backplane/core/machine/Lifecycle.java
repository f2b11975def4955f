package org.backplane.core.machine;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.backplane.api.machine.Machine.Ending;
import org.backplane.api.machine.Machine.Status;
import org.backplane.api.machine.MachineException;
import org.backplane.core.pdm.Chassis;
import org.backplane.core.pdm.Devices;
import org.backplane.core.pdm.Step;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes a machine from one power state to the next. The machine's lock is held around every call. */
final class Lifecycle {
    private static final Logger LOG = LoggerFactory.getLogger(Lifecycle.class);

    /** Enough for devices to pass on what they hold, and a bound on those that would go on for ever. */
    private static final int LAST_JOBS = 1000;

    private final Chassis chassis;
    private final VirtualCpus cpus;
    private final Devices devices;
    private final boolean noReboot;
    private final Runnable afterDevices;
    private volatile @Nullable Ending ending;
    private @Nullable String fence;
    private boolean pausedForMissing;
    private volatile List<String> reportedMissing = List.of();

    /** @param afterDevices gives back whatever else the machine holds, at its end */
    Lifecycle(Chassis chassis, VirtualCpus cpus, Devices devices, boolean noReboot, Runnable afterDevices) {
        this.chassis = chassis;
        this.cpus = cpus;
        this.devices = devices;
        this.noReboot = noReboot;
        this.afterDevices = afterDevices;
    }

    /** Present once all has been given back. */
    Optional<Ending> ending() {
        return Optional.ofNullable(ending);
    }

    void powerOn() {
        powerOnPaused();
        resume();
    }

    private void powerOnPaused() {
        requireNothingMissing();
        try {
            chassis.setStatus(Status.PAUSED);
            resetHardware();
            devices.powerOn();
        } catch (RuntimeException e) {
            dismantle(Ending.FAILED, true);
            throw e;
        }
    }

    void pause() {
        if (chassis.status() == Status.CREATED) {
            powerOnPaused();
            return;
        }
        try {
            cpus.stop();
        } finally {
            suspendDevices();
        }
    }

    void resume() {
        requireUnfenced();
        resume(() -> {});
    }

    /** Passes a fence. If the check throws, no CPU has run, and the machine is fit only to be powered off. */
    void resume(Runnable checkDevices) {
        requireNothingMissing();
        cpus.stop();
        pausedForMissing = false;
        chassis.clock.setRunning(true);
        chassis.setStatus(Status.RUNNING);
        devices.tell(Step.RESUME);
        checkDevices.run();
        startThreads();
    }

    /**
     * Runs an action while the machine is paused, and the guest has no request waiting, which no state could hold. A
     * machine that ran goes on afterwards, as soon as it can.
     */
    <T> T whilePaused(Supplier<T> action) {
        boolean running = chassis.status() == Status.RUNNING;
        if (running) {
            pause();
        }
        try {
            serveRequest();
            return action.get();
        } finally {
            if (running && chassis.status() == Status.PAUSED) {
                resumeWhenAble();
            } else if (chassis.status() == Status.PAUSED) {
                followMissing();
            }
        }
    }

    /** Any thread may ask, without the lock. */
    Optional<String> pauseReason() {
        List<String> missing = reportedMissing;
        return chassis.status() == Status.PAUSED && !missing.isEmpty()
                ? Optional.of(String.join("; ", missing))
                : Optional.empty();
    }

    /** Whether it runs, or will by itself once it lacks nothing. */
    boolean isMeantToRun() {
        return chassis.status() == Status.RUNNING || pausedForMissing;
    }

    void resumeWhenAble() {
        if (missing().isEmpty()) {
            resume();
        } else {
            pausedForMissing = true;
            followMissing();
        }
    }

    /**
     * Keeps a machine that another platform may run from being resumed or changed here.
     *
     * @param why follows the machine's name in errors
     */
    void fence(String why) {
        fence = why;
    }

    void unfence() {
        fence = null;
    }

    void requireUnfenced() {
        if (fence != null) {
            throw new MachineException(chassis.machineName + " " + fence);
        }
    }

    void reset() {
        whileStopped(() -> {
            boolean running = chassis.status() == Status.RUNNING;
            devices.tell(Step.POWER_CUT);
            if (running) {
                devices.tellDrivers(Step.SUSPEND);
            }
            chassis.ram.clear();
            resetHardware();
            if (running) {
                devices.tellDrivers(Step.RESUME);
            }
        });
    }

    void softReset() {
        whileStopped(() -> {
            devices.tell(Step.SOFT_RESET);
            cpus.reset();
        });
    }

    void powerOff(Ending why) {
        boolean cpusStopped = true;
        try {
            cpus.stop();
        } catch (MachineException e) {
            LOG.warn("{}: {}", chassis.machineName, e.getMessage());
            cpusStopped = false;
        }
        if (chassis.status() != Status.CREATED) {
            chassis.clock.setRunning(false);
            boolean dispatcherStopped = chassis.dispatcher.stop(Chassis.PATIENCE);
            chassis.console.makeRoom();
            // What a fenced machine has left to do is the other platform's to do.
            if (fence == null) {
                devices.tell(Step.POWER_CUT);
            }
            if (cpusStopped && dispatcherStopped && fence == null) {
                chassis.dispatcher.runDue(LAST_JOBS);
            }
            if (chassis.status() == Status.RUNNING) {
                suspendDevices();
            }
            devices.tell(Step.POWER_OFF);
        }
        dismantle(why, cpusStopped);
    }

    /** Does what the guest, or a CPU, has asked for, unless that has been done. */
    void serveRequest() {
        if (!cpus.hasRequest()) {
            return;
        }
        cpus.stop();
        cpus.takeRequest().ifPresent(request -> {
            switch (request) {
                case RESET -> {
                    if (noReboot) {
                        powerOff(Ending.GUEST_REBOOTED);
                    } else {
                        reset();
                    }
                }
                case POWER_OFF -> powerOff(Ending.GUEST_POWERED_OFF);
                case FAILURE -> powerOff(Ending.FAILED);
            }
        });
    }

    /** Pauses a machine that lacks something, and resumes it once it lacks nothing. */
    void followMissing() {
        List<String> missing = missing();
        if (!reportedMissing.containsAll(missing)) {
            LOG.warn("{} is paused until {}: {}", chassis.machineName, awaited(), String.join("; ", missing));
        }
        reportedMissing = missing;
        if (!missing.isEmpty() && chassis.status() == Status.RUNNING) {
            pausedForMissing = true;
            pause();
        } else if (missing.isEmpty() && pausedForMissing && fence == null && chassis.status() == Status.PAUSED) {
            LOG.warn("{} has all that it needs again, and goes on", chassis.machineName);
            resume();
        }
    }

    /** After code has gone: a ThreadLocal that it left on a long-lived thread would pin its class loader. */
    void renewThreads() {
        if (chassis.status() == Status.RUNNING && chassis.environment.runsThreads()) {
            cpus.renewThreads();
            chassis.dispatcher.stop(Chassis.PATIENCE);
            chassis.dispatcher.start();
        }
    }

    /** A CPU that could not be stopped keeps its memory, which must not go to another machine under it. */
    void dismantle(Ending why, boolean cpusStopped) {
        try {
            devices.dispose();
            afterDevices.run();
            if (cpusStopped) {
                cpus.close();
                chassis.ram.close();
            }
        } finally {
            chassis.console.end();
            ending = why;
            chassis.setStatus(Status.OFF);
        }
    }

    private void suspendDevices() {
        chassis.clock.setRunning(false);
        chassis.dispatcher.stop(Chassis.PATIENCE);
        chassis.setStatus(Status.PAUSED);
        devices.tell(Step.SUSPEND);
        devices.holdThreads();
    }

    private void resetHardware() {
        devices.wipe();
        cpus.lowerPins();
        devices.tell(Step.RESET);
        cpus.reset();
    }

    private void whileStopped(Runnable action) {
        try {
            cpus.stop();
        } catch (MachineException e) {
            if (chassis.status() == Status.RUNNING) {
                suspendDevices();
            }
            throw e;
        }
        chassis.dispatcher.stop(Chassis.PATIENCE);
        devices.holdThreads();
        action.run();
        if (chassis.status() == Status.RUNNING) {
            startThreads();
        }
    }

    private void startThreads() {
        chassis.threadHold.set(false);
        if (chassis.environment.runsThreads()) {
            chassis.dispatcher.start();
        }
        cpus.start();
    }

    private List<String> missing() {
        return Stream.of(devices.missing().stream(), devices.shortages().stream(), chassis.ram.shortage().stream())
                .flatMap(reasons -> reasons)
                .toList();
    }

    private String awaited() {
        if (chassis.ram.shortage().isPresent()) {
            return "there is memory for it";
        }
        return devices.missing().isEmpty() ? "the host has what it needs" : "its bundle is back";
    }

    private void requireNothingMissing() {
        List<String> missing = missing();
        if (!missing.isEmpty()) {
            throw new MachineException(chassis.machineName + " cannot run: " + String.join("; ", missing));
        }
    }
}
