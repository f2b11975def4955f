package org.backplane.core.machine;

import java.net.InetSocketAddress;
import java.util.Optional;
import org.backplane.api.machine.Machine.Status;
import org.backplane.api.machine.MachineException;
import org.backplane.core.pdm.Chassis;
import org.jspecify.annotations.Nullable;

/** What a {@link Departure} or an {@link Incoming} may do to a machine that is fenced off from everybody else. */
final class Custody {
    final ControlLock control;
    final Lifecycle lifecycle;
    final StateTransfer transfer;
    final Chassis chassis;

    private @Nullable Departure departure;
    private volatile @Nullable InetSocketAddress origin;

    Custody(ControlLock control, StateTransfer transfer) {
        this.control = control;
        this.lifecycle = transfer.lifecycle();
        this.transfer = transfer;
        this.chassis = transfer.chassis();
    }

    /** Call with the lock. */
    Departure depart() {
        if (departure != null && departure.isOpen()) {
            throw new MachineException(chassis.machineName + " is being migrated already");
        }
        departure = new Departure(this);
        return departure;
    }

    /** Ends a doubt, if there is one, in this platform's favour. Call with the lock. */
    void reclaim() {
        if (departure != null) {
            departure.reclaim();
        }
    }

    Optional<InetSocketAddress> origin() {
        return Optional.ofNullable(origin);
    }

    void arrivedFrom(InetSocketAddress sender) {
        origin = sender;
    }

    boolean isOn() {
        return chassis.status() != Status.OFF;
    }

    void requireOn() {
        if (!isOn()) {
            throw new MachineException(chassis.machineName + " is off");
        }
    }
}
