package org.backplane.drivers.vnc;

import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.util.Optional;
import org.backplane.api.config.Addresses;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.InstanceContext;
import org.backplane.api.pdm.Occasion;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The socket on which a server listens. */
final class Port {
    static final Key<String> HOST = Key.text("host", "the address to listen on").orElse("127.0.0.1");
    static final Key<Long> NUMBER = Key.number("port", "a TCP port, not a display number; 0 for any free one", 0, 65535)
            .orElse("5900");

    private static final Logger LOG = LoggerFactory.getLogger(Port.class);

    private final ServerSocketChannel channel;
    private final InetSocketAddress wanted;

    Port(InstanceContext context) {
        channel = context.hostResource("server", ServerSocketChannel.class, () -> open(context));
        wanted = wanted(context.config());
    }

    ServerSocketChannel channel() {
        return channel;
    }

    /** With the host as the user wrote it. */
    Optional<InetSocketAddress> address() {
        return channel.isOpen() && channel.socket().isBound()
                ? Optional.of(new InetSocketAddress(
                        wanted.getAddress(), channel.socket().getLocalPort()))
                : Optional.empty();
    }

    /** Returns whether it listens. After a migration the original may have the address until it has gone. */
    boolean tryToBind() throws IOException {
        return address().isPresent() || bindUnlessTaken(channel, wanted);
    }

    private static InetSocketAddress wanted(Config config) {
        InetSocketAddress address =
                new InetSocketAddress(config.get(HOST), config.get(NUMBER).intValue());
        if (address.isUnresolved()) {
            throw new BadInputException("unknown host '" + config.get(HOST) + "'");
        }
        return address;
    }

    private static ServerSocketChannel open(InstanceContext context) throws IOException {
        InetSocketAddress address = wanted(context.config());
        ServerSocketChannel server = ServerSocketChannel.open();
        try {
            server.configureBlocking(false);
            Arrival arrival = context.arrival().orElse(null);
            if (arrival == null) {
                server.bind(address);
            } else if (arrival.occasion() == Occasion.FORK) {
                bindAnywhere(server, address, arrival);
            } else if (!bindUnlessTaken(server, address) && arrival.occasion() != Occasion.MIGRATION) {
                bindAnywhere(server, address, arrival);
                LOG.warn(
                        "{} has another VNC port, since {} is taken", context.machineName(), Addresses.format(address));
            }
            return server;
        } catch (IOException e) {
            server.close();
            throw new BadInputException(
                    "cannot listen on %s: %s; choose another address, or port 0 for any free one"
                            .formatted(Addresses.format(address), e.getMessage()),
                    e);
        }
    }

    private static void bindAnywhere(ServerSocketChannel server, InetSocketAddress address, Arrival arrival)
            throws IOException {
        arrival.changeSetting(NUMBER, "0");
        server.bind(new InetSocketAddress(address.getAddress(), 0));
    }

    private static boolean bindUnlessTaken(ServerSocketChannel server, InetSocketAddress address) throws IOException {
        try {
            server.bind(address);
            return true;
        } catch (BindException taken) {
            return false;
        }
    }
}
