package org.backplane.examples.greeter;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.backplane.api.driver.DriverContext;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmService;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.state.State;

/** Function 1 takes a name, and gives back a greeting and its length. */
final class Greeter extends HgcmService {
    private static final int GREET = 1;
    private static final int MAX_NAME = 256;

    static final class Visitors implements State {
        int count;
    }

    private final Visitors visitors = new Visitors();

    Greeter(DriverContext context) {
        super(context, "Greeter");
    }

    @Override
    public State state() {
        return visitors;
    }

    @Override
    protected void serve(HgcmCall call) throws HgcmException {
        if (call.function() != GREET) {
            throw new HgcmException(HgcmStatus.NOT_IMPLEMENTED);
        }
        String name = call.buffer(0).text(MAX_NAME);
        byte[] greeting = "Hello, %s! You are visitor %d."
                .formatted(name, visitors.count + 1)
                .getBytes(UTF_8);
        call.buffer(1).write(0, greeting);
        call.setNumber(2, greeting.length);
        visitors.count++;
        call.complete(HgcmStatus.SUCCESS);
    }
}
