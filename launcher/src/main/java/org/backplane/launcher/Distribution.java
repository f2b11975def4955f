package org.backplane.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.osgi.framework.Constants;

/** What a platform is made of: the built-in bundles, and the libraries that it shares with the class path. */
public final class Distribution {
    /** The system property that names a distribution's folder. Without it, the bundles are found on the class path. */
    public static final String PROPERTY = "backplane.distribution";

    /** A class of each shared library. Naming its file loads nothing. */
    private static final List<String> SHARED = List.of(
            "org/backplane/api/machine/Machine.class",
            "org/backplane/frontends/common/Shell.class",
            "org/slf4j/Logger.class",
            "org/osgi/service/log/Logger.class",
            "picocli/CommandLine.class",
            "com/google/gson/Gson.class",
            "org/jline/terminal/Terminal.class");

    private Distribution() {}

    /** The jars of the built-in bundles, which the build lists from the launcher's dependencies. */
    public static List<Path> bundles() throws IOException {
        try (InputStream list = Distribution.class.getResourceAsStream("bundles.list")) {
            if (list == null) {
                throw new IOException("the launcher has no list of bundles; build it with 'mvn package'");
            }
            List<Path> jars = new ArrayList<>();
            for (String entry : new String(list.readAllBytes(), UTF_8).strip().split(":", -1)) {
                jars.add(locate(Path.of(entry))
                        .orElseThrow(() -> new IOException("this installation of Backplane lacks " + entry)));
            }
            return jars;
        }
    }

    /** What the shared libraries' own manifests export, in the syntax of that header. */
    public static String sharedPackages() throws IOException {
        StringJoiner packages = new StringJoiner(",");
        for (String marker : SHARED) {
            URL found = Distribution.class.getResource("/" + marker);
            if (found == null || !(found.openConnection() instanceof JarURLConnection jar)) {
                throw new IOException("no jar on the class path holds " + marker);
            }
            packages.add(jar.getManifest().getMainAttributes().getValue(Constants.EXPORT_PACKAGE));
        }
        return packages.toString();
    }

    private static Optional<Path> locate(Path entry) {
        String folder = System.getProperty(PROPERTY);
        if (folder != null) {
            return Optional.of(Path.of(folder).resolve(entry)).filter(Files::exists);
        }
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .map(Path::of)
                .filter(jar -> jar.endsWith(entry.getFileName()))
                .findFirst();
    }
}
