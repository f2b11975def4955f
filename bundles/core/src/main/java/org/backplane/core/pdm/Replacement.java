package org.backplane.core.pdm;

import java.util.List;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.state.StateTree;
import org.backplane.core.tools.GatedQueue;
import org.backplane.core.types.Offer;

/**
 * The change of one instance's code. All that is slow or likely to fail happens while it is prepared, beside the old
 * code, which goes on serving the guest. The guest waits only while it is committed.
 */
public final class Replacement {
    private final Slot slot;
    private final Incarnation old;
    private final Incarnation successor;

    private Replacement(Slot slot, Incarnation successor) {
        this.slot = slot;
        this.old = slot.current();
        this.successor = successor;
    }

    /**
     * Constructs the successor, and tries the state on it.
     *
     * @throws BadInputException or {@link MachineException} with the reason why it cannot take over
     */
    static Replacement prepare(Slot slot, Offer offer) {
        Replacement replacement = new Replacement(slot, Incarnation.construct(slot, offer, slot.current()));
        try {
            slot.checkFits(replacement.successor);
            replacement.load(slot.section.callWithin(Chassis.PATIENCE, replacement.old::save));
            return replacement;
        } catch (RuntimeException e) {
            replacement.abandon();
            throw e;
        }
    }

    /**
     * Brings the old code to rest, and puts the successor in its place.
     *
     * @throws BadInputException or {@link MachineException} if the old code has had to stay after all
     */
    public void commit() {
        boolean running = slot.chassis.status() == Machine.Status.RUNNING;
        new Notifier(slot.chassis)
                .atRest(slot.device(), List.of(slot), running ? List.of(Step.SUSPEND) : List.of(), () -> {
                    old.resources(GatedQueue.class).forEach(queue -> queue.seal(true));
                    try {
                        takeOver(running);
                    } catch (RuntimeException e) {
                        goBack(running);
                        throw e;
                    }
                    successor.activate(old);
                    old.dispose();
                    slot.setMissing(false);
                    slot.device().rewire();
                });
    }

    /** Gives back what the successor took, unless it has taken over. */
    public void abandon() {
        if (!slot.current().equals(successor)) {
            successor.dispose();
        }
    }

    /** Puts the earlier type back in place, after a commit. */
    public void undo() {
        Replacement reverse = prepare(slot, old.offer());
        try {
            reverse.commit();
        } finally {
            reverse.abandon();
        }
    }

    private void takeOver(boolean running) {
        load(old.save());
        install(successor);
        successor.tell(old.missedReset() ? Step.RESET : Step.RESTORED);
        if (running) {
            successor.tell(Step.RESUME);
        }
        successor.requireHealthy();
    }

    private void goBack(boolean running) {
        install(old);
        old.resources(GatedQueue.class).forEach(queue -> queue.seal(false));
        if (running) {
            old.tell(Step.RESUME);
        }
        slot.device().rewire();
    }

    private void install(Incarnation incarnation) {
        slot.setCurrent(incarnation);
        slot.device().matchChainsToLuns();
        slot.device().connect();
    }

    private void load(StateTree saved) {
        try {
            old.checkInheritedBy(successor);
            successor.load(saved);
        } catch (Throwable thrown) {
            throw new MachineException(slot.path() + " cannot load its state: " + Incarnation.describe(thrown), thrown);
        }
    }
}
