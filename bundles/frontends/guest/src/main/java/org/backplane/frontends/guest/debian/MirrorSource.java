package org.backplane.frontends.guest.debian;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.Progress;
import org.tukaani.xz.XZInputStream;

/**
 * A mirror, named as {@code URL [SUITE]}. Packages are checked against its index, but no signature is: the user vouches
 * for the mirror and for the way to it.
 */
record MirrorSource(String setting, Path cache) implements PackageSource {
    private static final String DEFAULT_SUITE = "bookworm";
    private static final int TIMEOUT_MILLIS = 60_000;
    private static final int MAX_DICTIONARY_KIB = 128 << 10;

    @Override
    public String name() {
        return "the mirror " + base();
    }

    @Override
    public PackageIndex index(Progress progress) throws IOException {
        progress.report("Reading Debian's list of packages", 0, 0);
        String[] words = setting.split("\\s+", 2);
        String path = "dists/" + (words.length > 1 ? words[1] : DEFAULT_SUITE) + "/main/binary-amd64/Packages.xz";
        try (InputStream packed = open(path)) {
            InputStream text = new XZInputStream(packed, MAX_DICTIONARY_KIB);
            return new PackageIndex(name(), PackageEntry.parse(new BufferedReader(new InputStreamReader(text, UTF_8))));
        } catch (IOException e) {
            throw failure(path, e);
        }
    }

    @Override
    public List<Deb> fetch(List<PackageEntry> packages, Progress progress) throws IOException, InterruptedException {
        Downloads downloads = new Downloads(cache);
        List<PackageEntry> missing = downloads.missing(packages);
        long total = Downloads.size(missing);
        long done = 0;
        byte[] buffer = new byte[1 << 16];
        for (PackageEntry entry : missing) {
            long end = done + entry.size();
            try (InputStream in = open(entry.field("Filename"));
                    OutputStream out =
                            Files.newOutputStream(downloads.incoming().resolve(entry.fileName()))) {
                for (int count; done <= end && (count = in.read(buffer)) >= 0; done += count) {
                    if (Thread.interrupted()) {
                        throw new InterruptedException();
                    }
                    out.write(buffer, 0, count);
                    progress.report(Downloads.step(missing), Math.min(done + count, total), total);
                }
            } catch (IOException e) {
                throw failure(entry.field("Filename"), e);
            }
            downloads.accept(entry);
        }
        return downloads.files(packages);
    }

    private InputStream open(String path) throws IOException {
        URLConnection connection;
        try {
            connection = URI.create(base() + "/" + path).toURL().openConnection();
        } catch (IllegalArgumentException e) {
            throw new BadInputException(VARIABLE + " must be a folder or 'URL [SUITE]': " + e.getMessage(), e);
        }
        connection.setConnectTimeout(TIMEOUT_MILLIS);
        connection.setReadTimeout(TIMEOUT_MILLIS);
        return connection.getInputStream();
    }

    private IOException failure(String path, IOException cause) {
        String reason = cause instanceof FileNotFoundException ? "it is not there" : cause.toString();
        return new IOException("cannot get " + path + " from " + name() + ": " + reason, cause);
    }

    private String base() {
        return setting.split("\\s+", 2)[0].replaceFirst("/+$", "");
    }
}
