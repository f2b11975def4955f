package org.backplane.drivers.network.tap;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import org.backplane.api.machine.MachineException;

/** What a {@code Selector} is to a channel: waits for a descriptor, a {@link #wakeUp} or an interrupt. */
final class Poller {
    static final int FOR_EVER = -1;

    private static final int POLLIN = 1;

    private final int bell = Libc.EVENTFD.call(0, Libc.O_NONBLOCK | Libc.O_CLOEXEC, 0);
    private boolean closed;

    Poller() {
        if (bell < 0) {
            throw new MachineException("cannot make an eventfd: errno " + -bell);
        }
    }

    /** @param descriptor is left out if it is negative */
    void await(int descriptor, int millis) throws IOException {
        new Wait().run(descriptor, millis);
    }

    synchronized void wakeUp() {
        if (!closed) {
            try (Arena arena = Arena.ofConfined()) {
                Libc.WRITE.call(bell, arena.allocateFrom(JAVA_LONG, 1).address(), Long.BYTES);
            }
        }
    }

    synchronized void close() {
        closed = true;
        Libc.CLOSE.call(bell, 0, 0);
    }

    /** Being a channel is the one way to hear of an interrupt while the thread is in native code. */
    private final class Wait extends AbstractInterruptibleChannel {
        void run(int descriptor, int millis) throws IOException {
            begin();
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment pollfds = arena.allocateFrom(JAVA_INT, bell, POLLIN, descriptor, POLLIN);
                Libc.POLL.call(pollfds.address(), 2, millis);
                Libc.READ.call(bell, arena.allocate(JAVA_LONG).address(), Long.BYTES);
            } finally {
                end(true);
            }
        }

        @Override
        protected void implCloseChannel() {
            wakeUp();
        }
    }
}
