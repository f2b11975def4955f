package org.backplane.launcher;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.frontends.common.CommandLines;

/** The folder that holds {@code deploy/}, {@code logs/} and {@code run/}. Any number of platforms may share one. */
public record Home(Path root) {
    public Home {
        root = root.toAbsolutePath();
    }

    /** {@code ~/.backplane}, where {@code ~} is what the user's shell means by it. */
    public static Home usual() {
        return new Home(Path.of(System.getenv().getOrDefault("HOME", System.getProperty("user.home")), ".backplane"));
    }

    public Path deploy() {
        return root.resolve("deploy");
    }

    public Path logs() {
        return root.resolve("logs");
    }

    /** The lines that were typed at the shell's prompt. */
    public Path history() {
        return root.resolve("history");
    }

    /** Holds a {@link RunDirectory} for each platform. */
    public Path run() {
        return root.resolve("run");
    }

    /**
     * Makes the folders that are missing.
     *
     * @throws BadInputException if this cannot be a home
     */
    public void create() {
        try {
            for (Path folder : List.of(root, deploy(), logs(), run())) {
                Files.createDirectories(folder);
            }
        } catch (IOException e) {
            throw unusable(e);
        }
    }

    BadInputException unusable(IOException cause) {
        return new BadInputException(
                "cannot use this home (" + CommandLines.describe(cause) + "); name another with --home", cause);
    }
}
