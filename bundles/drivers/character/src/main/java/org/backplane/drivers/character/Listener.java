package org.backplane.drivers.character;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;
import org.backplane.api.driver.SocketFiles;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.InstanceContext;
import org.backplane.api.pdm.Occasion;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Where the socket driver listens, and whom it lets in. A serial port often leads to a root shell, so a Unix socket is
 * its owner's alone, and a TCP port, which every user of the host can reach, asks for a secret.
 */
record Listener(SocketAddress address, String secret) {
    static final Key<Path> PATH = Key.path("path", "a Unix socket to create").optional();
    static final Key<Long> PORT = Key.number("port", "a TCP port on loopback; 0 for any free one", 0, 65535)
            .optional();
    static final Key<String> SECRET = Key.text("secret", "the line that a client must send first; empty for none")
            .optional();
    static final Key<Boolean> TEMPORARY =
            Key.flag("temporary", "the address is for this run only, so a restored machine does not miss it");

    private static final Logger LOG = LoggerFactory.getLogger(Listener.class);

    static Listener of(Config config) {
        Optional<Path> path = config.find(PATH);
        Optional<Long> port = config.find(PORT);
        Optional<String> secret = config.find(SECRET);
        if (path.isPresent() == port.isPresent()) {
            throw new BadInputException("socket: give either the key 'path' or the key 'port'");
        }
        if (port.isPresent() && secret.isEmpty()) {
            throw new BadInputException("socket: every user of this host can reach a TCP port;"
                    + " give secret=TEXT for clients to send as their first line, or secret= to let all in");
        }
        SocketAddress address = path.isPresent()
                ? UnixDomainSocketAddress.of(path.get())
                : new InetSocketAddress(
                        InetAddress.getLoopbackAddress(), port.orElseThrow().intValue());
        return new Listener(address, secret.orElse(""));
    }

    byte[] secretBytes() {
        return secret.getBytes(UTF_8);
    }

    /**
     * Opens the socket of a new instance. A fork, or a restored machine whose address is taken, gets an address of its
     * own. A migrating machine's socket is left unbound, since the original may have the address until it has gone.
     */
    static ServerSocketChannel open(InstanceContext context) throws IOException {
        Listener listener = of(context.config());
        ServerSocketChannel server = listener.address instanceof UnixDomainSocketAddress
                ? ServerSocketChannel.open(StandardProtocolFamily.UNIX)
                : ServerSocketChannel.open();
        try {
            server.configureBlocking(false);
            Arrival arrival = context.arrival().orElse(null);
            if (arrival == null) {
                listener.bind(server);
            } else if (arrival.occasion() != Occasion.MIGRATION) {
                listener.bindOrMove(server, context, arrival);
            }
            return server;
        } catch (IOException e) {
            server.close();
            throw new BadInputException("socket: cannot listen on " + listener.address + ": " + e.getMessage(), e);
        }
    }

    /** Returns false if it is. */
    boolean bindUnlessTaken(ServerSocketChannel server) throws IOException {
        try {
            bind(server);
            return true;
        } catch (BindException taken) {
            return false;
        }
    }

    private void bind(ServerSocketChannel server) throws IOException {
        if (address instanceof UnixDomainSocketAddress unix) {
            SocketFiles.bind(server, unix.getPath());
        } else {
            server.bind(address);
        }
    }

    void removeSocketFile() throws IOException {
        if (address instanceof UnixDomainSocketAddress unix) {
            Files.deleteIfExists(unix.getPath());
        }
    }

    /** A socket that cannot be had is no reason to refuse a whole machine, whose user can give the chain another. */
    private void bindOrMove(ServerSocketChannel server, InstanceContext context, Arrival arrival) {
        String owner = context.machineName() + "/" + context.name();
        Level level = context.config().get(TEMPORARY) ? Level.INFO : Level.WARN;
        try {
            if (arrival.occasion() == Occasion.FORK) {
                move(server, context, arrival);
            } else if (!bindUnlessTaken(server)) {
                move(server, context, arrival);
                LOG.atLevel(level).log("{} listens on {}, since {} is taken", owner, server.getLocalAddress(), address);
            }
        } catch (IOException e) {
            LOG.atLevel(level).log("{} cannot listen on {}: {}", owner, of(context.config()).address, e.getMessage());
        }
    }

    private void move(ServerSocketChannel server, InstanceContext context, Arrival arrival) throws IOException {
        if (address instanceof UnixDomainSocketAddress) {
            arrival.changeToOwnPath(PATH);
        } else {
            arrival.changeSetting(PORT, "0");
        }
        of(context.config()).bind(server);
    }
}
