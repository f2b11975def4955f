package org.backplane.core.saved;

import static java.nio.file.StandardOpenOption.SYNC;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Objects;
import java.util.Optional;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells a user's own saved machines from those of others. The configuration and the drivers' state name files and ports
 * on the host, and a seal shows that a machine of this user had them. RAM is not sealed, since no guest is trusted.
 */
final class Seal {
    static final int SIZE = 32;

    private static final Logger LOG = LoggerFactory.getLogger(Seal.class);
    private static final String ALGORITHM = "HmacSHA256";

    private final Path keyFile;

    Seal(Path keyFile) {
        this.keyFile = keyFile;
    }

    /** The key is where the XDG Base Directory Specification keeps state, apart from any home and from the cache. */
    static Seal ofUser() {
        Path home = folderIn("HOME").orElseGet(() -> Path.of(System.getProperty("user.home")));
        return new Seal(
                folderIn("XDG_STATE_HOME").orElse(home.resolve(".local/state")).resolve("backplane/seal.key"));
    }

    /** Empty if the user has no key and cannot have one, which is no reason to lose a machine. */
    Optional<byte[]> make(byte[] config, byte[] hardware) {
        try {
            if (!Files.exists(keyFile)) {
                createKey();
            }
            return Optional.of(compute(config, hardware));
        } catch (IOException e) {
            LOG.warn("Cannot use the key {}, so this saved machine may need --trust: {}", keyFile, AtomicFile.cause(e));
            return Optional.empty();
        }
    }

    boolean matches(byte[] config, byte[] hardware, byte[] seal) {
        try {
            return MessageDigest.isEqual(compute(config, hardware), seal);
        } catch (IOException e) {
            LOG.debug("No key in {}", keyFile, e);
            return false;
        }
    }

    private byte[] compute(byte[] config, byte[] hardware) throws IOException {
        if (Files.size(keyFile) != SIZE) {
            throw new IOException("it is damaged; delete it");
        }
        try {
            Mac mac = Mac.getInstance(ALGORITHM);
            mac.init(new SecretKeySpec(Files.readAllBytes(keyFile), ALGORITHM));
            mac.update(config);
            return mac.doFinal(hardware);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has " + ALGORITHM, e);
        }
    }

    private static Optional<Path> folderIn(String variable) {
        return Optional.ofNullable(System.getenv(variable)).map(Path::of).filter(Path::isAbsolute);
    }

    /** A link, unlike a rename, never replaces the key that another process has made meanwhile. */
    private void createKey() throws IOException {
        byte[] key = new byte[SIZE];
        new SecureRandom().nextBytes(key);
        Path folder = Files.createDirectories(Objects.requireNonNull(keyFile.getParent()));
        Path partial = Files.createTempFile(folder, ".key-", ".partial");
        try {
            Files.createLink(keyFile, Files.write(partial, key, SYNC));
        } catch (FileAlreadyExistsException e) {
            LOG.debug("Another platform has made {}", keyFile, e);
        } finally {
            Files.delete(partial);
        }
    }
}
