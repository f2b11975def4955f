package org.backplane.frontends.guest.debian;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;

/** The package files that were downloaded. A file gets its place here once it has the checksum that its index gives. */
record Downloads(Path cache) {
    static String step(List<PackageEntry> packages) {
        return "Downloading " + (packages.size() == 1 ? packages.getFirst().name() : packages.size() + " packages");
    }

    static long size(List<PackageEntry> packages) {
        return packages.stream().mapToLong(PackageEntry::size).sum();
    }

    List<PackageEntry> missing(List<PackageEntry> packages) {
        return packages.stream().filter(entry -> !Files.exists(place(entry))).toList();
    }

    /** The folder to download into. */
    Path incoming() throws IOException {
        return Files.createDirectories(cache.resolve("packages", "incoming"));
    }

    /** Takes in a file of the package's name from {@link #incoming}. */
    void accept(PackageEntry entry) throws IOException {
        Path file = incoming().resolve(entry.fileName());
        if (!sha256(file).equalsIgnoreCase(entry.field("SHA256"))) {
            Files.delete(file);
            throw new IOException(entry.fileName() + " arrived damaged: its checksum is not the one in the index");
        }
        Files.move(file, place(entry), StandardCopyOption.ATOMIC_MOVE);
    }

    List<Deb> files(List<PackageEntry> packages) {
        return packages.stream().map(entry -> new Deb(place(entry))).toList();
    }

    private Path place(PackageEntry entry) {
        return cache.resolve("packages", entry.fileName());
    }

    private static String sha256(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            new DigestInputStream(in, digest).transferTo(OutputStream.nullOutputStream());
            return HexFormat.of().formatHex(digest.digest());
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }
}
