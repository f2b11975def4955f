package org.backplane.core.machine;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.Occasion;
import org.backplane.core.gmm.GuestRam;

/** A machine that is being migrated here. Until it is taken it can only be looked at or powered off. */
public final class Incoming implements AutoCloseable {
    private final VirtualMachine machine;
    private final Custody custody;
    private boolean taken;

    /** Builds the machine from an early state, which proves that it fits and warms up the code that loads it. */
    public Incoming(Platform platform, String name, MachineState early) {
        machine =
                platform.prepareFenced(new ConfigNode(name, early.config().values(), List.of()), "is on its way here");
        custody = machine.custody();
        try {
            load(early);
            // Pages that the sender has never touched will not come, so they must be zeros.
            ram().clear();
        } catch (RuntimeException | Error e) {
            machine.powerOff();
            throw e;
        }
    }

    public GuestRam ram() {
        return custody.chassis.ram;
    }

    public void requireOn() {
        custody.requireOn();
    }

    /** Its drivers hold nothing yet that the sender's may need again. */
    public void load(MachineState state) {
        custody.control.run(() -> {
            requireOn();
            custody.transfer.load(state, Occasion.MIGRATION);
        });
    }

    /** Makes the machine this platform's. If a driver cannot take hold, this throws before any CPU has run. */
    public Machine take(boolean run, InetSocketAddress sender) {
        custody.control.run(() -> {
            requireOn();
            if (run) {
                List<String> failedBefore = custody.chassis.failures();
                custody.lifecycle.resume(() -> requireNoFailureBut(failedBefore));
            }
            custody.lifecycle.unfence();
            custody.arrivedFrom(sender);
        });
        taken = true;
        return machine;
    }

    /** Gives the machine up, unless it has been taken. */
    @Override
    public void close() {
        if (!taken) {
            machine.powerOff();
        }
    }

    private void requireNoFailureBut(List<String> known) {
        List<String> failures = new ArrayList<>(custody.chassis.failures());
        failures.removeAll(known);
        if (!failures.isEmpty()) {
            throw new MachineException(String.join("; ", failures));
        }
    }
}
