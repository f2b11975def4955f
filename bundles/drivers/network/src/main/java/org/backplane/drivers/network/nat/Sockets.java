package org.backplane.drivers.network.nat;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The channels of one NAT, each with what is to be done when it is ready. */
final class Sockets {
    private static final Logger LOG = LoggerFactory.getLogger(Sockets.class);

    @FunctionalInterface
    interface SetUp<C> {
        void apply(C channel) throws IOException;
    }

    private final Selector selector;

    Sockets() {
        try {
            selector = Selector.open();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Makes a new channel non-blocking and sets it up, or closes it. */
    static <C extends SelectableChannel> C setUp(C channel, SetUp<C> steps) throws IOException {
        try {
            channel.configureBlocking(false);
            steps.apply(channel);
            return channel;
        } catch (UnsupportedAddressTypeException e) {
            close(channel);
            throw new IOException("this host has no such addresses", e);
        } catch (IOException e) {
            close(channel);
            throw e;
        }
    }

    static void close(Closeable channel) {
        try {
            channel.close();
        } catch (IOException e) {
            LOG.debug("A socket did not close", e);
        }
    }

    SelectionKey watch(SelectableChannel channel, int operations, Runnable ready) throws ClosedChannelException {
        return channel.register(selector, operations, ready);
    }

    /** Waits for up to so many nanoseconds, and serves the channels that are ready. */
    void poll(long nanos) throws IOException {
        Consumer<SelectionKey> serve = key -> ((Runnable) key.attachment()).run();
        if (nanos <= 0) {
            selector.selectNow(serve);
        } else {
            selector.select(serve, Math.ceilDiv(nanos, 1_000_000));
        }
    }

    /** Any thread may call this. */
    void wakeUp() {
        selector.wakeup();
    }

    void closeAll() {
        List.copyOf(selector.keys()).forEach(key -> close(key.channel()));
        close(selector);
    }
}
