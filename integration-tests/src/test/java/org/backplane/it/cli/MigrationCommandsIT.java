package org.backplane.it.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.backplane.it.EchoKernel.PROMPT;
import static org.backplane.it.cli.Running.PATIENCE;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.it.EchoKernel;
import org.backplane.testing.Result;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Migration between processes, as users and scripts ask for it. */
class MigrationCommandsIT {
    private static final Pattern WAITING = Pattern.compile("waiting for a machine on 127\\.0\\.0\\.1:(\\d+)\n");

    private Path here;
    private Path there;

    @BeforeEach
    void prepare(@TempDir Path temporary) throws IOException {
        here = Files.createDirectory(temporary.resolve("here"));
        there = Files.createDirectory(temporary.resolve("over there"));
        EchoKernel.writeTo(here.resolve("echo"));
    }

    private Running startSource(String... options) throws Exception {
        String[] words = Stream.concat(Stream.of("--kernel", "echo", "--device", "debug-exit"), Stream.of(options))
                .toArray(String[]::new);
        Running source = new Running(Running.backplane(here, "run", words));
        source.expect(PROMPT);
        return source;
    }

    private void assertSomebodyListensOnTheSocket() {
        UnixDomainSocketAddress socket = UnixDomainSocketAddress.of(here.resolve("port"));
        await().atMost(PATIENCE)
                .ignoreExceptions()
                .untilAsserted(() -> SocketChannel.open(socket).close());
    }

    private void assertNoLogHolds(String secret) throws IOException {
        for (Path side : List.of(here, there)) {
            try (Stream<Path> logs = Files.list(side.resolve("home/logs"))) {
                assertThat(logs)
                        .isNotEmpty()
                        .allSatisfy(log -> assertThat(log).content(UTF_8).doesNotContain(secret));
            }
        }
    }

    @Test
    void runReceivesAMachineWithItsConsoleItsFileAndItsSocket() throws Exception {
        try (Running target = new Running(Running.backplane(there, "run", "--receive", "0"));
                Running source = startSource(
                        "--serial", "stdio", "--serial", "socket:port", "--filter", "tee,chains=serial0,file=copy")) {
            String port = target.errors.waitFor(WAITING, PATIENCE).group(1);
            String secret = target.errors
                    .waitFor(Pattern.compile("secret: (\\w+)\n"), PATIENCE)
                    .group(1);
            source.type("before ");
            source.expect("before ");

            Result denied = Running.shell(here, "vm:migrate default " + port + " --secret not" + secret);
            assertThat(denied.errors()).contains("default stays here", "the secret is not the receiver's");
            assertThat(denied.status()).isEqualTo(1);

            Files.writeString(here.resolve("my secret"), secret + "\r\n");
            assertThat(Running.shell(here, "vm:migrate default " + port + " --secret-file 'my secret' --json")
                            .text())
                    .contains("\"rounds\"", "\"bytes\"", "\"downtimeMillis\"");
            Result ended = source.finish();
            assertThat(ended.status()).isZero();
            assertThat(ended.errors()).contains("default was migrated");

            target.type("after");
            target.expect("after");
            assertSomebodyListensOnTheSocket();
            target.type(EchoKernel.EXIT);
            assertThat(target.finish().status()).isEqualTo(EchoKernel.EXIT_STATUS);
            assertThat(here.resolve("copy")).hasContent(PROMPT + "before after");
            assertNoLogHolds(secret);
        }
    }

    @Test
    void aScriptsPlatformOutlivesItsLineAndAMigrationEndsWithItsShell() throws Exception {
        Files.writeString(here.resolve("ballast"), "x".repeat(4 << 20));
        try (Running target =
                        new Running(Running.backplane(there, "shell", "-c", "vm:receive --secret s --name moved"));
                Running source = startSource("--initrd", "ballast", "--serial", "stdio", "--serial", "socket:port")) {
            String migrate = "vm:migrate default " + target.expect(WAITING).group(1) + " --secret s";
            try (Running slow = new Running(Running.backplane(here, "shell", "-c", migrate + " --rate 64K"))) {
                slow.errors.waitFor(Pattern.compile("Copying memory, round 1"), PATIENCE);
            }
            target.errors.waitFor(Pattern.compile("no machine has come"), PATIENCE);
            source.type("still here");
            source.expect("still here");
            assertSomebodyListensOnTheSocket();

            assertThat(Running.shell(here, migrate).text()).contains("default has moved to 127.0.0.1:");

            target.errors.waitFor(Pattern.compile("goes on until moved is off"), PATIENCE);
            assertThat(Running.shell(there, "vm:list").text()).contains("moved", "running");
            Running.shell(there, "vm:poweroff moved").text();
            assertThat(target.finish().status()).isZero();
        }
    }
}
