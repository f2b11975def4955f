package org.backplane.api.config;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** TCP addresses as people write them: {@code 4444} on loopback, {@code HOST:4444} or {@code [::1]:4444}. */
public final class Addresses {
    private static final int HIGHEST_PORT = 65535;
    private static final Pattern ADDRESS = Pattern.compile("(?:([^:\\[\\]]+|\\[[^\\[\\]]+]):)?(\\d{1,5})");

    private Addresses() {}

    /**
     * Reads an address, and looks up its host.
     *
     * @throws BadInputException if the text is no address, or the host is unknown
     */
    public static InetSocketAddress parse(String text) {
        Matcher parts = ADDRESS.matcher(text);
        if (!parts.matches() || Integer.parseInt(parts.group(2)) > HIGHEST_PORT) {
            throw new BadInputException("'" + text + "' is not an address; write PORT or HOST:PORT, as in 4444");
        }
        String host = parts.group(1) == null ? InetAddress.getLoopbackAddress().getHostAddress() : parts.group(1);
        InetSocketAddress address = new InetSocketAddress(host, Integer.parseInt(parts.group(2)));
        if (address.isUnresolved()) {
            throw new BadInputException("unknown host '" + host + "'");
        }
        return address;
    }

    /** Writes an address so that {@link #parse} reads it back. */
    public static String format(InetSocketAddress address) {
        String host = address.getHostString();
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
    }
}
