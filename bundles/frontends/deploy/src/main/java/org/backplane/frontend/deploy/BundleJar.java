package org.backplane.frontend.deploy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.zip.ZipException;
import org.osgi.framework.Constants;

/** Reads a jar that somebody may still be writing. */
final class BundleJar {
    private static final byte[] ZIP_MAGIC = {'P', 'K'};

    private BundleJar() {}

    /**
     * The bytes of a whole bundle.
     *
     * @throws IOException saying what the file is instead
     */
    static byte[] read(Path file) throws IOException {
        byte[] content = Files.readAllBytes(file);
        // The copy is what gets checked, since the file can change again.
        Path copy = Files.createTempFile("backplane", ".jar");
        try (JarFile jar = new JarFile(Files.write(copy, content).toFile(), false)) {
            Manifest manifest = jar.getManifest();
            if (manifest == null || manifest.getMainAttributes().getValue(Constants.BUNDLE_SYMBOLICNAME) == null) {
                throw new IOException(
                        "not an OSGi bundle, since its manifest has no Bundle-SymbolicName; build it with bnd");
            }
            return content;
        } catch (ZipException e) {
            boolean begun =
                    content.length < ZIP_MAGIC.length || (content[0] == ZIP_MAGIC[0] && content[1] == ZIP_MAGIC[1]);
            throw new IOException(begun ? "not a whole jar; it will be taken up once it is" : "not a jar", e);
        } finally {
            Files.delete(copy);
        }
    }
}
