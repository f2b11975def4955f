package org.backplane.drivers.vnc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Supplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.pdm.InstanceContext;
import org.backplane.rfb.Password;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A server's password. It is neither a setting nor state, which are listed and saved, but a host resource, which only
 * newer code and a revert inherit.
 */
final class Secret {
    static final Key<Path> FILE = Key.path("password-file", "a file with the password; without it one is drawn")
            .optional();

    private static final Logger LOG = LoggerFactory.getLogger(Secret.class);
    private static final int LONGEST_FILE = 256;

    private final String given;
    private final String drawn;

    Secret(InstanceContext context) {
        given = keep(context, "given password", () -> given(context));
        drawn = keep(context, "drawn password", Password::randomText);
    }

    Password password() {
        return new Password(drawn().orElse(given));
    }

    Optional<String> drawn() {
        return given.isEmpty() ? Optional.of(drawn) : Optional.empty();
    }

    private static String keep(InstanceContext context, String name, Supplier<String> text) {
        ByteArrayInputStream kept = context.hostResource(
                name,
                ByteArrayInputStream.class,
                () -> new ByteArrayInputStream(text.get().getBytes(UTF_8)));
        kept.reset();
        return new String(kept.readAllBytes(), UTF_8);
    }

    /** Empty if there is none. A file that has gone since the original read it is no reason to refuse a whole machine. */
    private static String given(InstanceContext context) {
        try {
            return context.config().find(FILE).map(Secret::read).orElse("");
        } catch (BadInputException e) {
            if (context.arrival().isEmpty()) {
                throw e;
            }
            LOG.warn("{} draws a password, which vm:vnc shows: {}", context.machineName(), e.getMessage());
            return "";
        }
    }

    private static String read(Path file) {
        if (!Files.isRegularFile(file)) {
            throw new BadInputException("there is no password file " + file);
        }
        try (InputStream in = Files.newInputStream(file)) {
            String text = new String(in.readNBytes(LONGEST_FILE), UTF_8).strip();
            if (!Password.fits(text) || text.chars().anyMatch(c -> c < ' ' || c > '~')) {
                throw new BadInputException(
                        "%s must hold a password of 1 to %d ASCII characters as plain text, since VNC takes no more"
                                .formatted(file, Password.MAX_BYTES));
            }
            return text;
        } catch (IOException e) {
            throw new BadInputException("cannot read the password file " + file, e);
        }
    }
}
