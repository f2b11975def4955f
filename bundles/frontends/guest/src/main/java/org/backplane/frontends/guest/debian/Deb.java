package org.backplane.frontends.guest.debian;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.ar.ArArchiveEntry;
import org.apache.commons.compress.archivers.ar.ArArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.tukaani.xz.BasicArrayCache;
import org.tukaani.xz.XZInputStream;

/** A package file. */
public record Deb(Path file) {
    private static final int MAX_CONTROL_FILE_SIZE = 1 << 20;
    private static final int MAX_DICTIONARY_KIB = 128 << 10;

    /** Sees the files of a package. */
    @FunctionalInterface
    public interface Visitor {
        /** Sees one file. Its path is absolute, and free of dots. */
        void visit(String path, TarArchiveEntry entry, InputStream content) throws IOException;
    }

    /** A path as it is seen from the root: absolute, with every {@code .} and {@code ..} worked out. */
    public static String normalize(String path) {
        Deque<String> names = new ArrayDeque<>();
        for (String name : path.split("/", -1)) {
            switch (name) {
                case "", "." -> {}
                case ".." -> names.pollLast();
                default -> names.add(name);
            }
        }
        return "/" + String.join("/", names);
    }

    public long size() {
        return file.toFile().length();
    }

    /** One of the package's control files, such as {@code postinst}, or no text if it has none. */
    public String controlFile(String name) throws IOException {
        StringBuilder text = new StringBuilder();
        read("control.tar", _ -> {}, (path, _, content) -> {
            if (path.equals("/" + name)) {
                text.append(new String(content.readNBytes(MAX_CONTROL_FILE_SIZE), UTF_8));
            }
        });
        return text.toString();
    }

    /**
     * Shows the files that the package installs.
     *
     * @param position hears how many bytes of the package have been read
     */
    public void files(LongConsumer position, Visitor visitor) throws IOException {
        read("data.tar", position, visitor);
    }

    PackageEntry entry() throws IOException {
        List<PackageEntry> entries = PackageEntry.parse(new BufferedReader(new StringReader(controlFile("control"))));
        if (entries.isEmpty()) {
            throw new IOException("the package file '" + file + "' does not say what it is");
        }
        return entries.getFirst();
    }

    private void read(String member, LongConsumer position, Visitor visitor) throws IOException {
        try (SeekableByteChannel channel = Files.newByteChannel(file);
                ArArchiveInputStream members =
                        new ArArchiveInputStream(new BufferedInputStream(Channels.newInputStream(channel), 1 << 16));
                TarArchiveInputStream files = new TarArchiveInputStream(open(members, member), UTF_8.name())) {
            for (TarArchiveEntry entry; (entry = files.getNextEntry()) != null; ) {
                visitor.visit(normalize(entry.getName()), entry, files);
                position.accept(channel.position());
            }
        } catch (IOException e) {
            String reason = e.getMessage() == null ? "it is cut short" : e.getMessage();
            throw new IOException("cannot unpack the package file '" + file + "': " + reason, e);
        }
    }

    private static InputStream open(ArArchiveInputStream members, String name) throws IOException {
        for (ArArchiveEntry member; (member = members.getNextEntry()) != null; ) {
            if (member.getName().startsWith(name)) {
                return switch (member.getName().substring(name.length())) {
                    case "" -> members;
                    case ".gz" -> new GZIPInputStream(members);
                    case ".xz" -> new XZInputStream(members, MAX_DICTIONARY_KIB, new BasicArrayCache());
                    default ->
                        throw new IOException(member.getName() + " is not packed with xz or gzip, as Debian's are");
                };
            }
        }
        throw new IOException("it has no " + name);
    }
}
