package org.backplane.drivers.guestproperties;

import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import org.backplane.api.config.BadInputException;

/** Reads the properties that a machine starts with from its configuration. */
final class InitialProperties {
    static final String SYNTAX = "NAME=VALUE[;FLAG...], joined by +, with %2B %3B %3D %25 for + ; = %";

    private InitialProperties() {}

    /** Leaves out those that the host publishes itself, which VirtualBox's files have too. */
    static void load(String text, Store store) {
        for (String entry : text.isEmpty() ? new String[0] : text.split("\\+", -1)) {
            String[] parts = entry.split(";", 2);
            String[] pair = parts[0].split("=", 2);
            if (pair.length != 2) {
                throw new BadInputException("properties: '" + entry + "' is not " + SYNTAX);
            }
            String name = decode(pair[0]);
            try {
                if (!HostInfo.has(name)) {
                    store.set(
                            Store.Side.HOST,
                            name,
                            decode(pair[1]),
                            parts.length == 2 ? parts[1].replace(';', ',') : "");
                }
            } catch (Refusal refusal) {
                throw new BadInputException("properties: '" + entry + "': " + refusal.reason, refusal);
            }
        }
    }

    private static String decode(String text) {
        try {
            return URLDecoder.decode(text, StandardCharsets.UTF_8);
        } catch (IllegalArgumentException e) {
            throw new BadInputException("properties: write %25 for the % in '" + text + "'", e);
        }
    }
}
