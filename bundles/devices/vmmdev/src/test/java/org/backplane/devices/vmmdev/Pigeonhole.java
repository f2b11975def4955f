package org.backplane.devices.vmmdev;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmService;
import org.backplane.api.hgcm.HgcmServiceType;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;

/** A service for tests. Function 1 reverses a buffer and swaps two numbers, 2 waits, 3 is being worked on, 4 is a bug. */
final class Pigeonhole implements HgcmServiceType {
    static final int REVERSE = 1;
    static final int WAIT = 2;
    static final int WORK = 3;
    static final int CRASH = 4;

    final List<HgcmCall> held = new ArrayList<>();
    final List<String> heard = new ArrayList<>();
    private DriverContext latest;

    /** Answers the call that came last. */
    void answer(int status) {
        latest.criticalSection().run(() -> held.getLast().complete(status));
    }

    @Override
    public TypeInfo info() {
        return TypeInfo.of("pigeonhole", "Holds calls").withTraits(Trait.AUTO_ATTACH);
    }

    @Override
    public Driver construct(DriverContext context) {
        latest = context;
        return new HgcmService(context, "Pigeonhole") {
            @Override
            public State state() {
                return State.NONE;
            }

            @Override
            protected void serve(HgcmCall call) throws HgcmException {
                switch (call.function()) {
                    case REVERSE -> reverse(call);
                    case WAIT, WORK -> held.add(call);
                    default -> throw new IllegalStateException("a bug");
                }
            }

            @Override
            protected boolean abandon(HgcmCall call) {
                return call.function() == WAIT;
            }

            @Override
            protected void disconnected(int client) {
                heard.add("gone " + client);
            }

            @Override
            protected void allDisconnected() {
                heard.add("all gone");
            }
        };
    }

    private static void reverse(HgcmCall call) throws HgcmException {
        call.requireParameters(3);
        byte[] bytes = call.buffer(0).bytes(1 << 16);
        call.buffer(0)
                .write(
                        0,
                        new StringBuilder(new String(bytes, ISO_8859_1))
                                .reverse()
                                .toString()
                                .getBytes(ISO_8859_1));
        long first = call.number(1);
        call.setNumber(1, call.number(2));
        call.setNumber(2, first);
        call.complete(HgcmStatus.SUCCESS);
    }
}
