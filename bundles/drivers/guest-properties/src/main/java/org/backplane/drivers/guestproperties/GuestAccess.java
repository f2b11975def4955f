package org.backplane.drivers.guestproperties;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.guest.GuestProperties.Property;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmService;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.state.State;

/** The guest's functions, as VirtualBox's {@code GuestPropertySvc.h} defines them. */
final class GuestAccess extends HgcmService {
    static final String NAME = "VBoxGuestPropSvc";
    static final int GET_PROP = 1;
    static final int SET_PROP = 2;
    static final int SET_PROP_VALUE = 3;
    static final int DEL_PROP = 4;
    static final int ENUM_PROPS = 5;
    static final int GET_NOTIFICATION = 6;

    /** No string is longer, with its zero. The store has the limits of each kind. */
    private static final int MAX_STRING = Patterns.MAX_SIZE + 1;

    private final Store store;
    private final GuestWaits waits;

    GuestAccess(DriverContext context, Store store, GuestWaits waits) {
        super(context, NAME);
        this.store = store;
        this.waits = waits;
    }

    @Override
    public State state() {
        return waits;
    }

    @Override
    protected void serve(HgcmCall call) throws HgcmException {
        if (call.function() == GET_NOTIFICATION) {
            waits.begin(call, store);
            waits.deliver(store);
            return;
        }
        try {
            switch (call.function()) {
                case GET_PROP -> get(call);
                case SET_PROP, SET_PROP_VALUE -> set(call);
                case DEL_PROP -> delete(call);
                case ENUM_PROPS -> enumerate(call);
                default -> throw new HgcmException(HgcmStatus.NOT_IMPLEMENTED);
            }
            call.complete(HgcmStatus.SUCCESS);
        } catch (Refusal refusal) {
            call.complete(refusal.status);
        }
    }

    /** A call that is closed already was one of the card's old code, and will come again. */
    @Override
    protected boolean abandon(HgcmCall call) {
        waits.waits.removeIf(wait -> call.equals(wait.call) && call.isOpen());
        return true;
    }

    @Override
    protected void disconnected(int client) {
        waits.waits.removeIf(wait -> wait.client == client);
    }

    @Override
    protected void allDisconnected() {
        waits.waits.clear();
    }

    private void get(HgcmCall call) throws HgcmException {
        call.requireParameters(4);
        Property property = store.find(text(call, 0)).orElseThrow(() -> new HgcmException(HgcmStatus.NOT_FOUND));
        call.setNumber(2, property.timestamp());
        Reply.write(call, 1, List.of(property.value(), property.flags()));
    }

    private void set(HgcmCall call) throws HgcmException, Refusal {
        boolean hasFlags = call.function() == SET_PROP;
        call.requireParameters(hasFlags ? 3 : 2);
        store.set(Store.Side.GUEST, text(call, 0), text(call, 1), hasFlags ? text(call, 2) : "");
    }

    private void delete(HgcmCall call) throws HgcmException, Refusal {
        call.requireParameters(1);
        store.delete(Store.Side.GUEST, text(call, 0));
    }

    private void enumerate(HgcmCall call) throws HgcmException {
        call.requireParameters(3);
        // Older guests separate patterns with zeroes.
        String patterns = Arrays.stream(
                        new String(call.buffer(0).bytes(MAX_STRING), StandardCharsets.UTF_8).split("\0", -1))
                .filter(pattern -> !pattern.isEmpty())
                .collect(Collectors.joining("|"));
        List<String> strings = new ArrayList<>();
        for (Property property : store.list(new Patterns(patterns))) {
            Collections.addAll(
                    strings, property.name(), property.value(), Long.toString(property.timestamp()), property.flags());
        }
        Collections.addAll(strings, "", "", "", "");
        Reply.write(call, 1, strings);
    }

    private static String text(HgcmCall call, int index) throws HgcmException {
        return call.buffer(index).text(MAX_STRING);
    }
}
