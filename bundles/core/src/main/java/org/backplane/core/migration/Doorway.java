package org.backplane.core.migration;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.time.Duration;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.backplane.api.config.Addresses;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Reception;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** A receiver's port, which lets in those who know the secret. Each caller has a thread, so none holds up another. */
final class Doorway implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Doorway.class);
    private static final Duration TIME_TO_GREET = Duration.ofSeconds(10);
    private static final Duration AFTER_FAILURE = Duration.ofMillis(100);

    /** A newcomer takes the place of the stranger who has been there longest. */
    private static final int MOST_STRANGERS = 32;

    private final Identity identity = Identity.generate();
    private final Greeting greeting;
    private final ServerSocketChannel server;
    private final InetSocketAddress address;
    private final Consumer<Link> host;
    private final Thread thread = Threads.create("migration/port", this::acceptAll);
    private final Deque<Link> strangers = new ConcurrentLinkedDeque<>();
    private final AtomicLong rejections = new AtomicLong();

    /** @param host serves a caller who has been let in, whose link is closed when it returns */
    Doorway(Reception reception, Consumer<Link> host) {
        this.host = host;
        greeting = new Greeting(reception.secret(), identity.certificate());
        try {
            InetSocketAddress wanted = reception.address();
            server = listen(wanted);
            address = new InetSocketAddress(wanted.getAddress(), server.socket().getLocalPort());
        } catch (IOException e) {
            throw new BadInputException(
                    "cannot listen on " + Addresses.format(reception.address()) + ": " + e.getMessage(), e);
        }
    }

    void open() {
        thread.start();
    }

    InetSocketAddress address() {
        return address;
    }

    /** The port is free when this returns. Those who were let in stay. */
    @Override
    public void close() {
        try {
            server.close();
        } catch (IOException e) {
            LOG.debug("Cannot close {}", server, e);
        }
        Waiting.forEnd(thread, TIME_TO_GREET);
        strangers.forEach(Link::close);
    }

    private static ServerSocketChannel listen(InetSocketAddress address) throws IOException {
        ServerSocketChannel server = ServerSocketChannel.open();
        try {
            return server.bind(address);
        } catch (IOException e) {
            server.close();
            throw e;
        }
    }

    private void acceptAll() {
        while (server.isOpen()) {
            try {
                Link link = Link.accept(server.accept().socket(), identity, TIME_TO_GREET);
                strangers.add(link);
                if (strangers.size() > MOST_STRANGERS) {
                    Optional.ofNullable(strangers.pollFirst()).ifPresent(Link::close);
                }
                Threads.start("migration/caller", () -> admit(link));
            } catch (IOException e) {
                if (server.isOpen()) {
                    LOG.debug("Cannot accept a caller", e);
                    LockSupport.parkNanos(AFTER_FAILURE.toNanos());
                }
            }
        }
    }

    private void admit(Link link) {
        try (link) {
            greeting.exchangeAsReceiver(link);
            strangers.remove(link);
            host.accept(link);
        } catch (Greeting.Rejection e) {
            // Ever more rarely, so that nobody fills the user's screen or the log.
            long count = rejections.incrementAndGet();
            LOG.atLevel(Long.bitCount(count) == 1 ? Level.WARN : Level.DEBUG)
                    .log("turned away {}: {} ({} so far)", Addresses.format(link.peer()), e.getMessage(), count);
        } catch (IOException e) {
            LOG.debug("{} is no sender", link.peer(), e);
        } finally {
            strangers.remove(link);
        }
    }
}
