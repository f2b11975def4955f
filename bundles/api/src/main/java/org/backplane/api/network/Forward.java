package org.backplane.api.network;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.config.BadInputException;

/**
 * A port of the host that leads to a port of the guest.
 *
 * @param hostAddress an IP address in numbers
 * @param hostPort 0 asks for any free one
 */
public record Forward(Protocol protocol, String hostAddress, int hostPort, int guestPort) {
    /** What is forwarded. */
    public enum Protocol {
        TCP,
        UDP
    }

    public static final String SYNTAX = "tcp|udp:[ADDRESS:]HOSTPORT:GUESTPORT";

    private static final String LOOPBACK = "127.0.0.1";
    private static final Pattern RULE = Pattern.compile("(?i)(tcp|udp):(?:(.+):)?(\\d{1,5}):(\\d{1,5})");

    public Forward {
        if (hostPort < 0 || hostPort > 0xffff || guestPort < 1 || guestPort > 0xffff) {
            throw new IllegalArgumentException("a port is a number from 1 to 65535");
        }
        var _ = InetAddress.ofLiteral(hostAddress);
    }

    /**
     * Reads the form of {@link #SYNTAX}. The address is that of loopback unless it is given.
     *
     * @throws BadInputException for anything else
     */
    public static Forward parse(String text) {
        Matcher rule = RULE.matcher(text);
        if (!rule.matches()) {
            throw new BadInputException("'" + text + "' is not " + SYNTAX);
        }
        try {
            return new Forward(
                    Protocol.valueOf(rule.group(1).toUpperCase(Locale.ROOT)),
                    Objects.requireNonNullElse(rule.group(2), LOOPBACK),
                    Integer.parseInt(rule.group(3)),
                    Integer.parseInt(rule.group(4)));
        } catch (IllegalArgumentException e) {
            throw new BadInputException("'" + text + "': " + e.getMessage(), e);
        }
    }

    public InetSocketAddress hostEnd() {
        return new InetSocketAddress(InetAddress.ofLiteral(hostAddress), hostPort);
    }

    public Forward withHostPort(int port) {
        return new Forward(protocol, hostAddress, port, guestPort);
    }

    @Override
    public String toString() {
        return protocol.name().toLowerCase(Locale.ROOT) + ":" + hostAddress + ":" + hostPort + ":" + guestPort;
    }
}
