package org.backplane.drivers.guestproperties;

import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.guest.GuestProperties;
import org.backplane.api.pdm.Task;
import org.backplane.api.state.State;

/** Joins the store to its guest and its host, and tells both what has happened to the machine. */
final class PropertyDriver implements Driver {
    /** Guests compare this with the release of VirtualBox that they need. It is what the VMMDev card reports. */
    private static final String VERSION = "6.1.0";

    static final class Kept implements State {
        final Store store = new Store();
        final GuestWaits guest = new GuestWaits();
        int resets;
        int resumes;
        boolean wasReset;
        boolean wasPaused;
    }

    private final Kept kept = new Kept();
    private final Store store = kept.store;
    private final String machineName;
    private final boolean arrived;
    private final GuestAccess guest;
    private final Task deliver;
    private boolean running;

    PropertyDriver(DriverContext context) {
        machineName = context.machineName();
        arrived = context.arrival().isPresent();
        guest = new GuestAccess(context, store, kept.guest);
        deliver = context.task("deliver", this::deliver);
        HostAccess host = new HostAccess(context, store);
        context.offer(GuestProperties.class, host);
        introduceHost();
        store.publish(HostInfo.RESET_COUNTER, "0");
        publishResumes();
        context.config().find(GuestPropertiesType.PROPERTIES).ifPresent(text -> InitialProperties.load(text, store));
        store.onChange = () -> {
            host.wake();
            deliver.schedule();
        };
    }

    @Override
    public State state() {
        return kept;
    }

    /** Guests wait on the version to learn that they were restored. */
    @Override
    public void restored() {
        if (arrived) {
            introduceHost();
            kept.wasPaused = true;
        }
    }

    @Override
    public void powerCut() {
        kept.wasReset = true;
        store.dropAtReset();
    }

    @Override
    public void suspend() {
        running = false;
        kept.wasPaused |= !kept.wasReset;
        guest.suspend();
    }

    @Override
    public void resume() {
        running = true;
        if (kept.wasReset) {
            store.publish(HostInfo.RESET_COUNTER, Integer.toUnsignedString(++kept.resets));
        }
        if (kept.wasPaused) {
            kept.resumes++;
            publishResumes();
        }
        kept.wasReset = false;
        kept.wasPaused = false;
        guest.resume();
        deliver.schedule();
    }

    /** The RAM of a suspended guest must stay as it is. */
    private void deliver() {
        if (running) {
            kept.guest.deliver(store);
        }
    }

    private void introduceHost() {
        store.publish(HostInfo.MACHINE_NAME, machineName);
        store.publish(HostInfo.VERSION, VERSION);
        store.publish(HostInfo.FULL_VERSION, VERSION + "_Backplane");
        store.publish(HostInfo.REVISION, "0");
    }

    private void publishResumes() {
        store.publish(HostInfo.RESUME_COUNTER, Integer.toUnsignedString(kept.resumes));
        store.publish(HostInfo.DOCUMENTED_RESUME_COUNTER, Integer.toUnsignedString(kept.resumes));
    }
}
