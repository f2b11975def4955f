package org.backplane.api.config;

import java.nio.file.Path;
import java.util.Optional;

/** Where files go that can be made again: one folder for each user, shared by all of that user's platforms. */
public final class UserCache {
    private UserCache() {}

    /**
     * A folder of the cache, which may not exist yet. The cache is what the system property {@code backplane.cache}
     * names, or else {@code backplane} in {@code $XDG_CACHE_HOME} or {@code ~/.cache}.
     */
    public static Path folder(String name) {
        String chosen = System.getProperty("backplane.cache");
        if (chosen != null) {
            return Path.of(chosen, name).toAbsolutePath();
        }
        Path home = absolutePathIn("HOME").orElseGet(() -> Path.of(System.getProperty("user.home")));
        return absolutePathIn("XDG_CACHE_HOME").orElse(home.resolve(".cache")).resolve("backplane", name);
    }

    private static Optional<Path> absolutePathIn(String variable) {
        return Optional.ofNullable(System.getenv(variable)).map(Path::of).filter(Path::isAbsolute);
    }
}
