package org.backplane.drivers.guestagent;

import java.net.URI;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * File names as bytes, whatever the locale and whether or not they are UTF-8. Such a name is a string with one character
 * for each byte. A URI is the JDK's only way from bytes to a path and back.
 */
final class RawNames {
    private static final Path ROOT = Path.of("/");

    private RawNames() {}

    static String ofText(String text) {
        return new String(text.getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1);
    }

    static String of(Path path) {
        String escaped = ROOT.resolve(path).toUri().getRawPath().replaceFirst("(?<=.)/$", "");
        String raw = URLDecoder.decode(escaped.replace("+", "%2B"), StandardCharsets.ISO_8859_1);
        return path.isAbsolute() ? raw : raw.substring(1);
    }

    /** The path of a name that is not empty. Dots stay as they are. */
    static Path toPath(String raw) {
        String escaped = Stream.of(raw.split("/"))
                .filter(name -> !name.isEmpty())
                .map(name -> HexFormat.of().withPrefix("%").formatHex(name.getBytes(StandardCharsets.ISO_8859_1)))
                .collect(Collectors.joining("/"));
        Path absolute = Path.of(URI.create("file:///" + escaped));
        return raw.startsWith("/") ? absolute : absolute.subpath(0, absolute.getNameCount());
    }
}
