package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;

/** The scripts and lists that this bundle carries. */
final class Resources {
    private Resources() {}

    /** A resource's text, with the line ends that a guest's shell needs, whatever a checkout has made of them. */
    static String text(String name) throws IOException {
        try (InputStream in = Objects.requireNonNull(Resources.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
        }
    }
}
