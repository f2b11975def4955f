package org.backplane.drivers.character;

import static java.nio.channels.SelectionKey.OP_ACCEPT;
import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/**
 * Ends a chain in a listening socket. The next client gets its turn when the last one has stopped sending.
 *
 * <p>Bytes move only inside the critical section, through sockets that never block. The thread does nothing but wait, so
 * interrupting it for a hot replacement loses no byte and closes no connection.
 */
final class SocketDriver implements Driver, SerialConnector {
    static final Key<Boolean> WAIT = Key.flag("wait", "keep output for the next client, where it would be dropped");

    private static final long BIND_AGAIN_MILLIS = 100;

    static final class Backlogs implements State {
        final Backlog input = new Backlog();
        final Backlog output = new Backlog();
    }

    private final Backlogs backlogs = new Backlogs();
    private final Listener listener;
    private final boolean waitsForClient;
    private final ServerSocketChannel server;
    private final Selector selector;
    private final Link<SerialPort> port;
    private volatile boolean waitsForAddress = true;
    private String bindProblem = "it is taken, or the machine has not resumed";

    SocketDriver(DriverContext context) {
        waitsForClient = context.config().get(WAIT);
        server = context.hostResource("server", ServerSocketChannel.class, () -> Listener.open(context));
        listener = Listener.of(context.config());
        selector = context.hostResource("selector", Selector.class, Selector::open);
        port = context.above(SerialConnector.LUN, this);
        port.onChange(selector::wakeup);
        context.info("address", this::address);
        context.thread("socket", () -> {
            context.criticalSection().run(this::pump);
            selector.select(_ -> {}, waitsForAddress ? BIND_AGAIN_MILLIS : 0);
        });
    }

    @Override
    public State state() {
        return backlogs;
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        if (backlogs.output.size == 0) {
            selector.wakeup();
        }
        return backlogs.output.add(data, offset, length);
    }

    @Override
    public void peerHasRoom() {
        selector.wakeup();
    }

    @Override
    public void powerOff() {
        try {
            Client client = client();
            if (client != null) {
                if (client.isAdmitted()) {
                    client.writeFrom(backlogs.output);
                }
                client.close();
            }
            if (isBound()) {
                listener.removeSocketFile();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void pump() {
        try {
            if (waitsForAddress) {
                tryToBind();
            }
            Client client = isBound() ? nextClient() : null;
            if (client != null && client.isSending()) {
                client.readInto(backlogs.input);
            }
            SerialPort peer = port.peer();
            if (peer != null && backlogs.input.size > 0) {
                backlogs.input.drop(peer.receive(backlogs.input.bytes, 0, backlogs.input.size));
            }
            sendOutput(client);
            if (peer != null && !backlogs.output.isFull()) {
                peer.peerHasRoom();
            }
            chooseWhatToWaitFor();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private boolean isBound() throws IOException {
        return server.getLocalAddress() != null;
    }

    /** After a migration. The machine has nowhere to go back to, so a failure costs it only this socket. */
    private void tryToBind() {
        try {
            waitsForAddress = !isBound() && !listener.bindUnlessTaken(server);
        } catch (IOException e) {
            waitsForAddress = false;
            bindProblem = String.valueOf(e.getMessage());
        }
    }

    /** The admitted client, after a newcomer has had its chance to take the place of an idle one. */
    private @Nullable Client nextClient() throws IOException {
        Client client = client();
        SocketChannel newcomer = client == null || !client.isSending() ? server.accept() : null;
        if (newcomer != null) {
            if (client != null) {
                client.close();
            }
            if (newcomer.supportedOptions().contains(StandardSocketOptions.TCP_NODELAY)) {
                newcomer.setOption(StandardSocketOptions.TCP_NODELAY, true);
            }
            client = Client.greet(newcomer.configureBlocking(false).register(selector, 0), listener.secretBytes());
        }
        if (client != null && !client.isAdmitted() && !client.checkSecret(listener.secretBytes())) {
            client.close();
        }
        return client != null && client.isAdmitted() ? client : null;
    }

    private void sendOutput(@Nullable Client client) throws IOException {
        if (client == null) {
            if (!waitsForClient) {
                backlogs.output.size = 0;
            }
        } else if (backlogs.output.size > 0 && !client.writeFrom(backlogs.output)) {
            backlogs.output.size = 0;
            // What a client sent before it left is still to be read.
            if (!client.isSending()) {
                client.close();
            }
        }
    }

    private void chooseWhatToWaitFor() throws IOException {
        Client client = client();
        server.register(selector, isBound() && (client == null || !client.isSending()) ? OP_ACCEPT : 0);
        if (client != null) {
            boolean reads = !client.isAdmitted() || (client.isSending() && !backlogs.input.isFull());
            boolean writes = client.isAdmitted() && backlogs.output.size > 0;
            client.key().interestOps((reads ? OP_READ : 0) | (writes ? OP_WRITE : 0));
        }
    }

    private @Nullable Client client() {
        for (SelectionKey key : selector.keys()) {
            if (key.isValid() && key.channel() instanceof SocketChannel) {
                return new Client(key);
            }
        }
        return null;
    }

    private String address() {
        try {
            return isBound() ? String.valueOf(server.getLocalAddress()) : "none: " + bindProblem;
        } catch (IOException e) {
            return "closed";
        }
    }
}
