package org.backplane.drivers.guestproperties;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.guest.GuestProperties.Property;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/**
 * The guest's calls of {@code GET_NOTIFICATION}. The card keeps the calls. How far each has read is kept here, so that
 * one which is served again after a restore misses no change.
 */
final class GuestWaits implements State {
    static final int MAX_PER_CLIENT = 16;
    static final int MAX_WAITS = 256;
    /** A warning: the caller's timestamp is forgotten, so it may have missed changes. */
    static final int VWRN_NOT_FOUND = 78;

    /** A client has one wait for the same patterns. */
    static final class Wait implements State {
        int client;
        String patterns = "";
        long seen;
        int status;
        transient @Nullable HgcmCall call;
    }

    final List<Wait> waits = new ArrayList<>();

    void begin(HgcmCall call, Store store) throws HgcmException {
        call.requireParameters(4);
        String patterns = call.buffer(0).text(Patterns.MAX_SIZE + 1);
        long timestamp = call.number(1);
        Reply.check(call, 2);
        for (Wait earlier : List.copyOf(waits)) {
            if (earlier.client == call.client() && earlier.patterns.equals(patterns)) {
                if (earlier.call == null || !earlier.call.isOpen()) {
                    earlier.call = call;
                    return;
                }
                waits.remove(earlier);
                earlier.call.complete(HgcmStatus.INTERRUPTED);
            }
        }
        if (waits.size() >= MAX_WAITS
                || waits.stream().filter(wait -> wait.client == call.client()).count() >= MAX_PER_CLIENT) {
            throw new HgcmException(HgcmStatus.OUT_OF_RESOURCES);
        }
        Wait wait = new Wait();
        wait.client = call.client();
        wait.patterns = patterns;
        wait.call = call;
        if (timestamp == 0) {
            wait.seen = store.lastChange();
        } else if (store.remembers(timestamp)) {
            wait.seen = timestamp;
        } else {
            wait.status = VWRN_NOT_FOUND;
        }
        waits.add(wait);
    }

    /** Answers each call that has a change to hear of. */
    void deliver(Store store) {
        for (Wait wait : List.copyOf(waits)) {
            HgcmCall call = wait.call;
            if (call != null && call.isOpen()) {
                store.changeAfter(wait.seen, new Patterns(wait.patterns)).ifPresent(change -> {
                    waits.remove(wait);
                    call.complete(write(call, change, wait.status));
                });
                wait.seen = store.lastChange();
            }
        }
    }

    @Override
    public void validate() {
        State.requireRange("waits", waits.size(), 0, MAX_WAITS);
        for (Wait wait : waits) {
            State.requireRange("patterns", wait.patterns.length(), 0, Patterns.MAX_SIZE);
            State.requireRange("status", wait.status, HgcmStatus.SUCCESS, VWRN_NOT_FOUND);
        }
    }

    private static int write(HgcmCall call, Property change, int status) {
        try {
            call.setNumber(1, change.timestamp());
            Reply.write(call, 2, List.of(change.name(), change.value(), change.flags(), change.deleted() ? "1" : "0"));
            return status;
        } catch (HgcmException e) {
            return e.status();
        }
    }
}
