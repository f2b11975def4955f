package org.backplane.drivers.network.tap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.bench.Bench;
import org.backplane.drivers.network.Cards;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Whatever touches the real driver runs as {@link InANamespace}, in a network namespace of its own. */
@EnabledOnOs(OS.LINUX)
@Timeout(120)
class TapTest {
    @TempDir
    Path folder;

    @Test
    void aBadNameIsRefused() {
        for (String name : List.of("", ".", "..", "a/b", "a:b", "a b", "tap%d", "sixteen-letters-", "é")) {
            assertThatThrownBy(() -> TapType.NAME.parse(name))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining("an interface's name");
        }
    }

    @Test
    void aMissingDeviceIsNamedWithTheCure() {
        Cards cards = new Cards();
        try (Bench bench = cards.bench(new TapType(folder.resolve("tun")))) {
            assertThatThrownBy(() -> cards.start(bench, "a", "tap,name=tap0"))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContainingAll("has no " + folder.resolve("tun"), "modprobe tun");
        }
    }

    @Test
    void linuxAnswersThroughNewCodeAndAForkWaitsItsTurn() throws Exception {
        inANamespace("life");
    }

    @Test
    void aMissingPermissionIsNamedWithTheCure() throws Exception {
        inANamespace("unprivileged", "unshare", "--user");
    }

    private void inANamespace(String scenario, String... wrapper) throws Exception {
        assumeTrue(
                Boolean.parseBoolean(System.getenv("CI")) || run(List.of("test", "-w", "/dev/net/tun")) == 0,
                "this user can have no network namespace with a TAP");
        List<String> command = new ArrayList<>(List.of(wrapper));
        command.addAll(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-ea",
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                InANamespace.class.getName(),
                scenario));
        int status = run(command);
        assertThat(status).as(Files.readString(folder.resolve("log"))).isZero();
    }

    private int run(List<String> command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(
                        Stream.concat(Stream.of("unshare", "--map-root-user", "--net"), command.stream())
                                .toList())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
        try {
            return process.waitFor();
        } finally {
            process.destroyForcibly();
        }
    }
}
