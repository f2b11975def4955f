package org.backplane.frontends.common;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Optional;
import java.util.regex.Pattern;
import org.backplane.api.config.BadInputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give a shared secret, as a picocli mixin. */
public final class SecretOptions {
    private static final int LONGEST_FILE = 4096;
    private static final Pattern SECRET = Pattern.compile("(secret[=\\s]).*", Pattern.DOTALL);

    /** Letters alone, which no shell takes for a number or an option. 28 of them hold 131 bits. */
    private static final int GENERATED_LETTERS = 28;

    @Option(names = "--secret", paramLabel = "TEXT", description = "The secret that both platforms know.")
    @Nullable
    String text;

    @Option(
            names = "--secret-file",
            paramLabel = "FILE",
            description = "Read the secret from a file, where other users of this host cannot see it.")
    @Nullable
    String file;

    public boolean isGiven() {
        return text != null || file != null;
    }

    /** The secret, if one is given. A file's may have white space around it, as editors leave it. */
    public Optional<String> read(Path directory) {
        if (file == null) {
            return Optional.ofNullable(text);
        }
        if (text != null) {
            throw new BadInputException("give either --secret or --secret-file");
        }
        Path path = directory.resolve(file);
        try (InputStream in = Files.newInputStream(path)) {
            byte[] bytes = in.readNBytes(LONGEST_FILE + 1);
            String secret = new String(bytes, UTF_8).replace("\uFEFF", "").strip();
            if (bytes.length > LONGEST_FILE || secret.isEmpty()) {
                throw new BadInputException(path + " must hold a secret of 1 to " + LONGEST_FILE + " bytes");
            }
            return Optional.of(secret);
        } catch (IOException e) {
            throw new BadInputException("cannot read the secret: " + CommandLines.describe(e), e);
        }
    }

    public static String generate() {
        int[] letters = new SecureRandom().ints(GENERATED_LETTERS, 'a', 'z' + 1).toArray();
        return new String(letters, 0, letters.length);
    }

    /** A command line that is fit to keep. It ends where a secret starts, since quotes may hide where that ends. */
    public static String withoutSecret(String line) {
        return SECRET.matcher(line).replaceFirst("$1...");
    }
}
