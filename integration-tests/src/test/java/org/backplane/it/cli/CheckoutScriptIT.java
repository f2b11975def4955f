package org.backplane.it.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.backplane.it.Build;
import org.backplane.it.EchoKernel;
import org.backplane.testing.Result;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ./backplane} in a skeleton of a checkout, with a Maven that counts its runs and copies the real build. */
class CheckoutScriptIT {
    private static final String MAVEN = """
            #!/bin/sh
            echo >>../builds
            if grep -q broken pom.xml; then echo '[ERROR] the sources are broken'; exit 1; fi
            mkdir -p launcher/target/backplane
            cp -R "$DISTRIBUTION/." launcher/target/backplane
            """;

    /** Making the cache takes longer than all else, so it is done once, by the test that looks at it. */
    private static final String MAKE_AOT_CACHE = """
            #!/bin/sh
            rm -f "$1/lib/classes.aot"
            [ -z "$REAL_SCRIPT" ] || "$REAL_SCRIPT" "$1"
            """;

    @TempDir
    Path directory;

    private Path checkout;

    @BeforeEach
    void layOutCheckout() throws IOException {
        checkout = directory.resolve("my checkout");
        for (String folder : List.of("bundles/examples/edu", "launcher/src/dist/bin", "../tools")) {
            Files.createDirectories(checkout.resolve(folder).normalize());
        }
        for (String file : List.of("backplane", "pom.xml", "bnd.bnd", "launcher/src/dist/bin/find-jdk.sh")) {
            Files.copy(Build.checkout().resolve(file), checkout.resolve(file), StandardCopyOption.COPY_ATTRIBUTES);
        }
        writeScript(directory.resolve("tools/mvn"), MAVEN);
        writeScript(checkout.resolve("launcher/make-aot-cache.sh"), MAKE_AOT_CACHE);
        Files.createSymbolicLink(directory.resolve("link"), checkout.resolve("backplane"));
    }

    private static void writeScript(Path file, String text) throws IOException {
        Files.setPosixFilePermissions(Files.writeString(file, text), PosixFilePermissions.fromString("rwx------"));
    }

    private ProcessBuilder script(String... arguments) {
        ProcessBuilder builder = new ProcessBuilder(directory.resolve("link").toString());
        builder.command().addAll(List.of(arguments));
        builder.environment().merge("PATH", directory.resolve("tools").toString(), (old, tools) -> tools + ":" + old);
        builder.environment().put("DISTRIBUTION", Build.distribution().toString());
        return builder.directory(directory.toFile());
    }

    private Result version() throws Exception {
        return Running.complete(script("--version"), "");
    }

    private long builds() throws IOException {
        return Files.size(directory.resolve("builds"));
    }

    private long keptDistributions() throws IOException {
        try (Stream<Path> kept = Files.list(checkout.resolve("target/builds"))) {
            return kept.count();
        }
    }

    @Test
    void itBuildsOnceForTwoAtOnceAndAgainOnlyWhenASourceChanges() throws Exception {
        ProcessBuilder cached = script("--version");
        cached.environment()
                .put(
                        "REAL_SCRIPT",
                        Build.checkout().resolve("launcher/make-aot-cache.sh").toString());
        cached.environment().put(Running.JVM_OPTIONS, "-XX:AOTMode=on"); // fails unless the cache can be used
        try (Running first = new Running(cached);
                Running second = new Running(cached)) {
            assertThat(first.finish().text()).startsWith("Backplane ");
            assertThat(second.finish().text()).startsWith("Backplane ");
        }
        assertThat(version().errors()).isEmpty();
        assertThat(builds()).isEqualTo(1);
        try (Stream<Path> files = Files.walk(checkout.resolve("target/builds"))) {
            assertThat(files).as("the rehearsal's cache").anyMatch(file -> file.endsWith("lib/classes.aot"));
        }

        Path source = Files.writeString(checkout.resolve("bundles/New.java"), "class New {}");
        version().text();
        Files.delete(source);
        version().text();
        assertThat(builds()).isEqualTo(3);
        assertThat(keptDistributions()).isEqualTo(1);
    }

    @Test
    void aRebuildLeavesARunningPlatformItsFiles() throws Exception {
        EchoKernel.writeTo(directory.resolve("echo"));
        try (Running run = new Running(script("run", "--home", "home", "--kernel", "echo"))) {
            run.expect(EchoKernel.PROMPT);
            Files.writeString(checkout.resolve("bundles/New.java"), "class New {}");

            assertThat(Running.complete(script("shell", "--home", "home", "-c", "vm:list --json"), "")
                            .text())
                    .contains("running");
            assertThat(builds()).isEqualTo(2);
            assertThat(keptDistributions()).isEqualTo(2);
        }
    }

    @Test
    void aFailedBuildShowsItsErrorsAndRunsNothingStale() throws Exception {
        version().text();
        Files.writeString(checkout.resolve("pom.xml"), "broken");

        Result result = version();

        assertThat(result.errors()).contains("the sources are broken", "build.log");
        assertThat(result.output()).isEmpty();
        assertThat(result.status()).isEqualTo(1);
    }
}
