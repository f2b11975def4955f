package org.backplane.it;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.jar.JarInputStream;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;

/** Other versions of a real bundle. */
public final class Jars {
    private Jars() {}

    public static byte[] tally(int version) {
        return tally(version, "NONE");
    }

    /** The test card with one of the flaws that its type lists. */
    public static byte[] tally(int version, String flaw) {
        return withHeaders(Build.jar("test-tally"), Map.of("Bundle-Version", version + ".0.0", "Tally-Flaw", flaw));
    }

    public static byte[] tallyThatImports(int version, String packageName) {
        try (JarFile jar = new JarFile(Build.jar("test-tally").toFile())) {
            String imports = jar.getManifest().getMainAttributes().getValue("Import-Package") + "," + packageName;
            return withHeaders(
                    Build.jar("test-tally"), Map.of("Bundle-Version", version + ".0.0", "Import-Package", imports));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static byte[] version(String bundle, int version) {
        return withHeaders(Build.jar(bundle), Map.of("Bundle-Version", version + ".0.0"));
    }

    /** A jar with headers set, or removed where their value is empty. */
    public static byte[] withHeaders(Path jar, Map<String, String> headers) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (JarInputStream in = new JarInputStream(Files.newInputStream(jar))) {
            Manifest manifest = new Manifest(in.getManifest());
            headers.forEach(manifest.getMainAttributes()::putValue);
            manifest.getMainAttributes().values().removeIf(""::equals);
            try (JarOutputStream out = new JarOutputStream(bytes, manifest)) {
                for (JarEntry entry = in.getNextJarEntry(); entry != null; entry = in.getNextJarEntry()) {
                    out.putNextEntry(new JarEntry(entry.getName()));
                    in.transferTo(out);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }
}
