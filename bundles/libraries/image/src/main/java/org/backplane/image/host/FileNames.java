package org.backplane.image.host;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.net.URI;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Objects;
import java.util.StringJoiner;
import org.backplane.api.config.BadInputException;

/**
 * File names in any locale. Images spell them in Unicode, but under {@code LC_ALL=C} the JDK turns only ASCII into a
 * path and back. Its URIs carry any bytes, and those are taken to be UTF-8.
 */
public final class FileNames {
    private static final char REPLACEMENT = 0xfffd;

    private FileNames() {}

    /**
     * The file that {@code name} means, seen from an absolute {@code folder}.
     *
     * @throws BadInputException if no file can have that name
     */
    public static Path resolve(Path folder, String name) {
        try {
            return folder.resolve(name);
        } catch (InvalidPathException e) {
            if (name.indexOf(0) >= 0 || File.separatorChar != '/') {
                throw new BadInputException("'" + printable(name) + "' cannot be the name of a file", e);
            }
            Path path = name.startsWith("/") ? Path.of("/") : folder;
            for (String part : name.split("/", -1)) {
                if (!part.isEmpty()) {
                    String escaped = HexFormat.of().withPrefix("%").formatHex(part.getBytes(UTF_8));
                    path = path.resolve(
                            Path.of(URI.create("file:///" + escaped)).getFileName());
                }
            }
            return path;
        }
    }

    /** The reverse of {@link #resolve}: the way from one absolute path to another, with slashes. */
    public static String relative(Path folder, Path file) {
        StringJoiner name = new StringJoiner("/");
        folder.relativize(file).forEach(part -> name.add(nameOf(part)));
        return name.toString();
    }

    /** The last part of a path. */
    public static String nameOf(Path file) {
        String name = Objects.toString(file.getFileName(), "");
        if (name.indexOf(REPLACEMENT) < 0) {
            return name;
        }
        String whole = new String(bytesOf(file), UTF_8).replaceFirst("/$", "");
        return whole.substring(whole.lastIndexOf('/') + 1);
    }

    /** The folder that holds an absolute path. */
    public static Path folderOf(Path file) {
        return Objects.requireNonNullElse(file.getParent(), file);
    }

    /** A name from an untrusted file, made harmless for a terminal. */
    public static String printable(String name) {
        return name.replaceAll("\\p{Cc}", "?");
    }

    /** An absolute path as the host spells it. */
    static byte[] bytesOf(Path path) {
        String escaped = path.toUri().getRawPath();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        int at = 0;
        while (at < escaped.length()) {
            boolean isEscape = escaped.charAt(at) == '%';
            bytes.write(isEscape ? HexFormat.fromHexDigits(escaped, at + 1, at + 3) : escaped.charAt(at));
            at += isEscape ? 3 : 1;
        }
        return bytes.toByteArray();
    }
}
