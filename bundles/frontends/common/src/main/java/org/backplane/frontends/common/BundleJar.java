package org.backplane.frontends.common;

import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.zip.ZipException;

/** Checks a jar before the framework sees it, since somebody may still be writing it. */
public final class BundleJar {
    private BundleJar() {}

    /**
     * Reads a source to its end, closes it, and returns the bytes of a whole bundle.
     *
     * @throws EOFException if they are only the beginning of a jar
     * @throws IOException saying what else they are
     */
    public static InputStream read(InputStream source) throws IOException {
        byte[] content;
        try (source) {
            content = source.readAllBytes();
        }
        // Only JarFile checks the directory at the end of a jar, and it needs a file.
        Path copy = Files.createTempFile("backplane", ".jar");
        try (JarFile jar = new JarFile(Files.write(copy, content).toFile(), false)) {
            Manifest manifest = jar.getManifest();
            if (manifest == null || manifest.getMainAttributes().getValue("Bundle-SymbolicName") == null) {
                throw new IOException(
                        "not an OSGi bundle, since its manifest has no Bundle-SymbolicName; build it with bnd");
            }
            return new ByteArrayInputStream(content);
        } catch (ZipException e) {
            if (content.length < 2 || (content[0] == 'P' && content[1] == 'K')) {
                throw new EOFException("not a whole jar yet");
            }
            throw new IOException("not a jar", e);
        } finally {
            Files.delete(copy);
        }
    }
}
