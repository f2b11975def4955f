package org.backplane.it;

import java.nio.file.Path;

/** Where the build has put things. */
public final class Build {
    private Build() {}

    public static Path checkout() {
        return Path.of(System.getProperty("backplane.checkout")).normalize();
    }

    public static Path distribution() {
        return checkout().resolve("launcher/target/backplane");
    }

    /** One of our bundles, by its artifact's name without {@code backplane-}. */
    public static Path jar(String name) {
        return checkout().resolve("integration-tests/target/jars/backplane-" + name + ".jar");
    }
}
