package org.backplane.api.hgcm;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A service that guests call. The calls that it holds are no part of its state: the card keeps them, and after a
 * replacement, a restore or a fork the new instance is asked to {@link #serve} them again. So a call may wait for an
 * event for any time, but work with an effect must be answered before {@link #quiesce} is done.
 */
@ConsumerType
public abstract class HgcmService implements Driver {
    private final String name;
    private final Link<HgcmPort> card;
    private final Task catchUp;
    private final Set<HgcmCall> held = Collections.newSetFromMap(new IdentityHashMap<>());
    private boolean running;

    /** @param name what guests connect to */
    @SuppressWarnings("this-escape") // The core calls nothing until the constructor has returned.
    protected HgcmService(DriverContext context, String name) {
        this.name = name;
        card = context.above(HgcmConnector.LUN, new Connector());
        catchUp = context.task("open-calls", this::takeOpenCalls);
        card.onChange(catchUp::schedule);
    }

    /** Completes the call, now or later, or throws. It must not block, and does not come while the chain is suspended. */
    protected abstract void serve(HgcmCall call) throws HgcmException;

    /** Lets go of a call that nobody waits for, or returns false if it is being worked on and will be completed. */
    protected boolean abandon(HgcmCall call) {
        return true;
    }

    /** Frees what a client had. */
    protected void disconnected(int client) {}

    /** Frees what all clients had. */
    protected void allDisconnected() {}

    /** In place of {@link #suspend}: completes the calls that are being worked on, and may finish later. */
    protected void quiesce() {}

    @Override
    public final void suspend() {
        running = false;
        quiesce();
    }

    @Override
    public final void resume() {
        running = true;
        catchUp.schedule();
    }

    private void takeOpenCalls() {
        for (HgcmCall call : List.copyOf(held)) {
            if (!call.isOpen()) {
                held.remove(call);
                abandon(call);
            }
        }
        HgcmPort port = card.peer();
        if (port != null) {
            port.openCalls().forEach(this::take);
        }
    }

    private void take(HgcmCall call) {
        if (!running || !call.isOpen() || !held.add(call)) {
            return;
        }
        try {
            serve(call);
        } catch (HgcmException e) {
            call.complete(e.status());
        }
        held.removeIf(each -> !each.isOpen());
    }

    private final class Connector implements HgcmConnector {
        @Override
        public String serviceName() {
            return name;
        }

        @Override
        public void call(HgcmCall call) {
            take(call);
        }

        @Override
        public boolean cancel(HgcmCall call) {
            return !held.contains(call) || abandon(call);
        }

        @Override
        public void clientGone(int client) {
            disconnected(client);
        }

        @Override
        public void allClientsGone() {
            catchUp.schedule();
            allDisconnected();
        }
    }
}
