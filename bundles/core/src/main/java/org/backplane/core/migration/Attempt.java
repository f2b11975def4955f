package org.backplane.core.migration;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Optional;
import org.backplane.api.machine.Machine;
import org.backplane.core.machine.Incoming;
import org.backplane.core.machine.MachineState;
import org.backplane.core.machine.Platform;
import org.backplane.core.saved.StateCodec;

/** The receiver's side of one attempt: a machine that fills from the link, and is given up unless it is taken. */
final class Attempt implements AutoCloseable {
    private static final long LONGEST_TIMEOUT = Duration.ofHours(1).toMillis();

    private final Link link;
    private final Incoming incoming;
    private boolean running;

    /** Builds the machine, so that one that cannot work here is refused before any of its pages moves. */
    Attempt(Platform platform, Optional<String> name, Link link, Frame offer) {
        this.link = link;
        link.setTimeout(Duration.ofMillis(Math.clamp(offer.fields().getInt(Long.BYTES), 1, LONGEST_TIMEOUT)));
        MachineState early = StateCodec.decodeMachine(offer.from(Long.BYTES + Integer.BYTES));
        incoming = new Incoming(platform, name.orElse(early.config().name()), early);
    }

    /** Returns when the sender has committed. */
    void receive() throws IOException {
        link.send(Message.READY);
        while (true) {
            Frame frame = link.receive(Message.PAGE, Message.ZERO, Message.END_OF_ROUND, Message.STATE);
            incoming.requireOn();
            switch (frame.message()) {
                case PAGE ->
                    incoming.ram()
                            .writePage(
                                    frame.fields().getLong(),
                                    MemorySegment.ofArray(frame.body()).asSlice(Long.BYTES));
                case ZERO -> incoming.ram().zeroPage(frame.fields().getLong());
                case END_OF_ROUND -> link.send(Message.READY);
                default -> {
                    running = frame.body()[0] != 0;
                    incoming.load(StateCodec.decodeMachine(frame.from(1)));
                    link.send(Message.READY);
                    link.receive(Message.COMMIT);
                    return;
                }
            }
        }
    }

    /** If this throws, the guest has not run here. */
    Machine take() {
        return incoming.take(running, link.peer());
    }

    @Override
    public void close() {
        incoming.close();
    }
}
