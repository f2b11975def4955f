package org.backplane.core.pdm;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.state.StateTree;
import org.backplane.core.tools.GatedQueue;
import org.backplane.core.types.Offer;

/**
 * The change of code in some of a device and its drivers, all at one moment. What is slow or likely to fail happens
 * while it is prepared, beside the old code, which goes on serving the guest. The guest waits only for the commit.
 */
public final class Replacement {
    private record Succession(Slot slot, Incarnation old, Incarnation successor) {
        StateTree save() {
            try {
                return old.save();
            } catch (RuntimeException | StackOverflowError thrown) {
                throw new MachineException(
                        slot.path() + " cannot save its state: " + Incarnation.describe(thrown), thrown);
            }
        }

        void load(StateTree saved) {
            try {
                old.checkInheritedBy(successor);
                successor.load(saved);
            } catch (Throwable thrown) {
                throw new MachineException(
                        slot.path() + " cannot load its state: " + Incarnation.describe(thrown), thrown);
            }
        }

        void sealQueues(boolean seal) {
            old.resources(GatedQueue.class).forEach(queue -> queue.seal(seal));
        }
    }

    private final DeviceSlot device;

    /** In the order in which they resume. */
    private final List<Succession> successions = new ArrayList<>();

    private Replacement(DeviceSlot device) {
        this.device = device;
    }

    /**
     * Constructs the successors of some of a device's members, and tries the state on them.
     *
     * @throws BadInputException or {@link MachineException} with the reason why one cannot take over
     */
    static Replacement prepare(DeviceSlot device, Map<Slot, Offer> offers) {
        Replacement replacement = new Replacement(device);
        try {
            for (Slot slot : device.audience(Step.RESUME)) {
                Offer offer = offers.get(slot);
                if (offer != null) {
                    Incarnation old = slot.current();
                    replacement.successions.add(new Succession(slot, old, Incarnation.construct(slot, offer, old)));
                }
            }
            device.checkFits(replacement::future);
            for (Succession succession : replacement.successions) {
                succession.load(device.section.callWithin(Chassis.PATIENCE, succession::save));
            }
            return replacement;
        } catch (RuntimeException e) {
            replacement.abandon();
            throw e;
        }
    }

    /**
     * Brings the old code to rest, and puts the successors in its place.
     *
     * @throws BadInputException or {@link MachineException} if the old code has had to stay after all
     */
    public void commit() {
        boolean running = device.chassis.status() == Machine.Status.RUNNING;
        List<Slot> slots = successions.stream().map(Succession::slot).toList();
        new Notifier(device.chassis).atRest(device, slots, running ? List.of(Step.SUSPEND) : List.of(), () -> {
            try {
                takeOver(running);
            } catch (RuntimeException e) {
                goBack(running);
                throw e;
            }
            for (Succession succession : successions) {
                succession.successor().activate(succession.old());
                succession.old().dispose();
                succession.slot().setMissing(false);
            }
            device.rewire();
        });
    }

    /** Gives back what the successors took, unless they have taken over. */
    public void abandon() {
        for (Succession succession : successions) {
            if (!succession.slot().current().equals(succession.successor())) {
                succession.successor().dispose();
            }
        }
    }

    /** Puts the earlier types back in place, after a commit. */
    public void undo() {
        Map<Slot, Offer> earlier = new HashMap<>();
        successions.forEach(
                succession -> earlier.put(succession.slot(), succession.old().offer()));
        prepare(device, earlier).commitOrAbandon();
    }

    public void commitOrAbandon() {
        try {
            commit();
        } finally {
            abandon();
        }
    }

    private Incarnation future(Slot slot) {
        return successions.stream()
                .filter(succession -> succession.slot().equals(slot))
                .map(Succession::successor)
                .findFirst()
                .orElseGet(slot::current);
    }

    private void takeOver(boolean running) {
        for (Succession succession : successions) {
            succession.sealQueues(true);
            succession.load(succession.save());
        }
        install(Succession::successor);
        for (Succession succession : successions) {
            succession.successor().tell(succession.old().missedReset() ? Step.RESET : Step.RESTORED);
        }
        if (running) {
            successions.forEach(succession -> succession.successor().tell(Step.RESUME));
        }
        successions.forEach(succession -> succession.successor().requireHealthy());
    }

    private void goBack(boolean running) {
        install(Succession::old);
        for (Succession succession : successions) {
            succession.sealQueues(false);
            if (running) {
                succession.old().tell(Step.RESUME);
            }
        }
        device.rewire();
    }

    private void install(Function<Succession, Incarnation> version) {
        successions.forEach(succession -> succession.slot().setCurrent(version.apply(succession)));
        device.matchChainsToLuns();
        device.connect();
    }
}
