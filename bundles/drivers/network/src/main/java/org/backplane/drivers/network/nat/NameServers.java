package org.backplane.drivers.network.nat;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where queries for 10.0.2.3 go. It stays with one server for as long as that answers. */
final class NameServers {
    static final int PORT = 53;

    private static final Logger LOG = LoggerFactory.getLogger(NameServers.class);
    private static final long PATIENCE = Duration.ofSeconds(2).toNanos();
    private static final long NOBODY_WAITS = Long.MAX_VALUE;
    private static final Pattern WITH_PORT = Pattern.compile("(\\[.*]|[^:]*):(\\d+)");
    private static final Pattern LINE = Pattern.compile("(?m)^nameserver[ \\t]+([^\\s#;]+)");

    private final Supplier<List<InetSocketAddress>> servers;
    private int turn;
    private long waitingSince = NOBODY_WAITS;

    /** The list is asked for at each new flow, since a laptop's changes as it moves. */
    NameServers(Supplier<List<InetSocketAddress>> servers) {
        this.servers = servers;
    }

    static InetSocketAddress parse(String text) {
        Matcher parts = WITH_PORT.matcher(text);
        return parts.matches()
                ? new InetSocketAddress(InetAddress.ofLiteral(parts.group(1)), Integer.parseInt(parts.group(2)))
                : new InetSocketAddress(InetAddress.ofLiteral(text), PORT);
    }

    /** The servers of a resolv.conf, but for link-local ones, which the guest never reaches. */
    static List<InetSocketAddress> listedIn(Path file) {
        try {
            return LINE.matcher(Files.readString(file, ISO_8859_1))
                    .results()
                    .flatMap(line -> parseIfValid(line.group(1)).stream())
                    .filter(server -> !server.getAddress().isLinkLocalAddress())
                    .toList();
        } catch (IOException e) {
            LOG.debug("No name servers are known", e);
            return List.of();
        }
    }

    Optional<InetSocketAddress> choose(long now) {
        if (waitingSince < now - PATIENCE) {
            turn++;
            waitingSince = NOBODY_WAITS;
        }
        List<InetSocketAddress> all = servers.get();
        return all.isEmpty() ? Optional.empty() : Optional.of(all.get(Math.floorMod(turn, all.size())));
    }

    void asked(long now) {
        waitingSince = Math.min(waitingSince, now);
    }

    void answered() {
        waitingSince = NOBODY_WAITS;
    }

    void refused() {
        waitingSince = Long.MIN_VALUE;
    }

    private static Optional<InetSocketAddress> parseIfValid(String text) {
        try {
            return Optional.of(parse(text));
        } catch (IllegalArgumentException _) {
            return Optional.empty();
        }
    }
}
