package org.backplane.drivers.vnc;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Accepts connections. Its thread is not one of the machine's, since a paused machine can be looked at too. It waits in a
 * selector, so that its end leaves the port open for a successor.
 */
final class Listener implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Listener.class);
    private static final Duration RETRY = Duration.ofMillis(250);

    private final String name;
    private final Port port;
    private final Connections connections;
    private final Selector selector;

    Listener(String name, Port port, Connections connections) {
        this.name = name;
        this.port = port;
        this.connections = connections;
        try {
            selector = Selector.open();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Thread.ofPlatform().daemon().name(name).start(this::listen);
    }

    @Override
    public void close() {
        try {
            selector.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void listen() {
        try {
            while (selector.isOpen()) {
                if (!acceptNext()) {
                    Thread.sleep(RETRY);
                }
            }
        } catch (ClosedSelectorException | CancelledKeyException | InterruptedException _) {
            // The driver has gone.
        }
    }

    /** Returns false if the host lacks something, such as the address or a file descriptor. */
    private boolean acceptNext() {
        try {
            if (!port.tryToBind()) {
                return false;
            }
            port.channel().register(selector, SelectionKey.OP_ACCEPT);
            selector.select(_ -> {});
            SocketChannel newcomer = selector.isOpen() ? port.channel().accept() : null;
            if (newcomer != null) {
                connections.serve(newcomer);
            }
            return true;
        } catch (IOException e) {
            LOG.debug("{} cannot accept a viewer", name, e);
            return false;
        }
    }
}
