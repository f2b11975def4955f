package org.backplane.core.machine;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.backplane.api.machine.Machine.Ending;
import org.backplane.api.machine.Machine.Status;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.Occasion;
import org.backplane.core.gmm.GuestRam;

/**
 * A machine that is being migrated away. It is its user's until {@link #freeze}. From then until {@link #stay} or
 * {@link #leave} it can only be looked at or powered off.
 */
public final class Departure {
    /** The machine's last state here. */
    public record Frozen(MachineState state, boolean wasRunning) {}

    private enum Stage {
        COPYING,
        FROZEN,
        IN_DOUBT,
        OVER
    }

    private final Custody custody;
    private final Lifecycle lifecycle;
    private final List<MachineState> captured = new ArrayList<>();
    private volatile Stage stage = Stage.COPYING;
    private boolean wasRunning;

    Departure(Custody custody) {
        this.custody = custody;
        this.lifecycle = custody.lifecycle;
    }

    public String name() {
        return custody.chassis.machineName;
    }

    public GuestRam ram() {
        return custody.chassis.ram;
    }

    /** Whether it is still to be settled where the machine goes on. */
    public boolean isOpen() {
        return stage != Stage.OVER && custody.isOn();
    }

    public void requireOn() {
        custody.requireOn();
    }

    /** Does all that {@link #freeze} will, and goes on at once. Refusals come early, and the real one finds warm code. */
    public MachineState rehearse() {
        return custody.control.call(() -> lifecycle.whilePaused(this::capture));
    }

    /** Keeps the CPUs from running for a while. The clock and the devices go on. */
    public void holdCpus(Duration time) {
        custody.control.run(() -> {
            if (custody.chassis.status() == Status.RUNNING) {
                custody.transfer.cpus().stop();
                LockSupport.parkNanos(time.toNanos());
                custody.transfer.cpus().start();
            }
        });
    }

    /** Pauses the machine, whose drivers flush and let go of what only one platform may hold. */
    public Frozen freeze() {
        return custody.control.call(() -> {
            stage = Stage.FROZEN;
            lifecycle.fence("is being handed over to another platform");
            wasRunning = lifecycle.isMeantToRun();
            if (custody.chassis.status() == Status.RUNNING) {
                lifecycle.pause();
            }
            lifecycle.serveRequest();
            return new Frozen(capture(), wasRunning);
        });
    }

    /** The receiver may have the machine or not, so the user may now settle it. */
    public void doubt() {
        custody.control.run(() -> {
            stage = Stage.IN_DOUBT;
            lifecycle.fence(
                    "may be running on another platform; if you are sure that it is not, use vm:resume --force");
        });
    }

    /** The machine goes on here as it was, and its drivers take hold again. */
    public void stay() {
        custody.control.run(() -> {
            if (stage != Stage.OVER) {
                stage = Stage.OVER;
                captured.forEach(custody.transfer::discard);
                lifecycle.unfence();
                if (wasRunning && custody.isOn()) {
                    lifecycle.resumeWhenAble();
                }
            }
        });
    }

    /** The receiver has the machine, so it ends here. */
    public void leave() {
        custody.control.run(() -> {
            if (stage == Stage.OVER) {
                throw new MachineException(name() + " was resumed by force, but the other platform runs it too");
            }
            stage = Stage.OVER;
            captured.removeLast();
            captured.forEach(custody.transfer::discard);
            if (custody.isOn()) {
                lifecycle.powerOff(Ending.MIGRATED);
            }
        });
    }

    /** Call with the lock. Leaves the machine paused. */
    void reclaim() {
        if (stage == Stage.IN_DOUBT) {
            wasRunning = false;
            stay();
        }
    }

    private MachineState capture() {
        requireOn();
        captured.add(custody.transfer.captureState(Occasion.MIGRATION));
        return captured.getLast();
    }
}
