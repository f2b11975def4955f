package org.backplane.it.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.backplane.it.EchoKernel.CRASH;
import static org.backplane.it.EchoKernel.EXIT;
import static org.backplane.it.EchoKernel.EXIT_STATUS;
import static org.backplane.it.EchoKernel.PROMPT;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.it.EchoKernel;
import org.backplane.testing.Result;
import org.backplane.testing.Transcript;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code run} on pipes and files. */
class StreamsIT {
    @TempDir
    Path directory;

    @BeforeEach
    void writeKernel() throws IOException {
        EchoKernel.writeTo(directory.resolve("echo kernel"));
    }

    private ProcessBuilder echo(String... more) {
        Stream<String> common = Stream.of("--kernel", "echo kernel", "--device", "debug-exit");
        return Running.backplane(
                directory, "run", Stream.concat(common, Stream.of(more)).toArray(String[]::new));
    }

    @Test
    void everyByteOfAPipeReachesTheGuestAndNoneIsAnEscape() throws Exception {
        String text = "\u0001x\u0001c grüße\n".repeat(5000);

        assertThat(Running.complete(echo(), text + EXIT)).isEqualTo(new Result(EXIT_STATUS, PROMPT + text, ""));
    }

    @Test
    void standardInputMayBeAFile() throws Exception {
        Path input = Files.writeString(directory.resolve("input"), "from a file" + EXIT);

        try (Running run = new Running(echo().redirectInput(input.toFile()))) {
            assertThat(run.finish()).isEqualTo(new Result(EXIT_STATUS, PROMPT + "from a file", ""));
        }
    }

    @Test
    void aTripleFaultResetsTheMachine() throws Exception {
        assertThat(Running.complete(echo(), "a" + CRASH + "b" + EXIT).output()).isEqualTo(PROMPT + "a" + PROMPT + "b");
    }

    @Test
    void withNoRebootATripleFaultEndsTheMachine() throws Exception {
        Result result = Running.complete(echo("--no-reboot"), "a" + CRASH + "b" + EXIT);

        assertThat(result.text()).isEqualTo(PROMPT + "a");
    }

    @Test
    void aSerialPortCanLeadToAFile() throws Exception {
        try (Running run = new Running(echo("--serial", "file:one, two.log"))) {
            Path log = directory.resolve("one, two.log");
            await().atMost(Running.PATIENCE).untilAsserted(() -> assertThat(log).hasContent(PROMPT));
            assertThat(run.output.text()).isEmpty();
        }
    }

    @Test
    void aSerialPortCanLeadToASocket() throws Exception {
        try (Running run = new Running(echo("--serial", "socket:port"))) {
            var address = UnixDomainSocketAddress.of(directory.resolve("port"));
            try (SocketChannel socket = await().atMost(Running.PATIENCE)
                    .ignoreExceptions()
                    .until(() -> SocketChannel.open(address), SocketChannel::isConnected)) {
                socket.write(StandardCharsets.UTF_8.encode("hello"));
                Transcript.of(Channels.newInputStream(socket)).waitFor(Pattern.compile("hello"), Running.PATIENCE);
                socket.write(StandardCharsets.UTF_8.encode(EXIT));
                assertThat(run.finish()).isEqualTo(new Result(EXIT_STATUS, "", ""));
            }
        }
    }

    @Test
    void aFilterRuleReachesEveryMatchingChain() throws Exception {
        Running.complete(echo("--filter", "tee,chains=serial*,file={chain}.log"), "copied" + EXIT);

        try (Stream<Path> files = Files.list(directory)) {
            assertThat(files.filter(file -> file.toString().endsWith(".log")))
                    .singleElement()
                    .satisfies(log -> assertThat(log).hasContent(PROMPT + "copied"));
        }
    }

    @Test
    void runEndsWhenNobodyReadsItsOutputAnyMore() throws Exception {
        ProcessBuilder pipeline = echo();
        pipeline.command().addAll(0, List.of("sh", "-c", "yes | \"$@\" | head -c 3", "-"));

        assertThat(Running.complete(pipeline, "").output()).isEqualTo(PROMPT + "y\n");
        assertThat(directory.resolve("home/run")).isEmptyDirectory();
    }
}
