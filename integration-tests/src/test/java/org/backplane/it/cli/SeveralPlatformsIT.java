package org.backplane.it.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.backplane.it.EchoKernel.PROMPT;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.backplane.it.EchoKernel;
import org.backplane.it.Jars;
import org.backplane.testing.Result;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Several {@code run}s in one home, whose path is awkward and too long for a socket's address. */
class SeveralPlatformsIT {
    private Path directory;

    @BeforeEach
    void prepare(@TempDir Path temporary) throws IOException {
        directory = Files.createDirectories(temporary.resolve("a long, odd 100% name ".repeat(6) + "+#"));
        EchoKernel.writeTo(directory.resolve("echo"));
    }

    private Running start(String name) throws Exception {
        Running run = new Running(Running.backplane(directory, "run", "--kernel", "echo", "--name", name));
        run.expect(PROMPT);
        return run;
    }

    private Result shell(String... arguments) throws Exception {
        return Running.complete(Running.backplane(directory, "shell", arguments), "");
    }

    private List<Path> runDirectories() throws IOException {
        try (Stream<Path> folders = Files.list(directory.resolve("home/run"))) {
            return folders.toList();
        }
    }

    @Test
    void shellFindsThePlatformThatIsMeantAndRefusesToGuess() throws Exception {
        try (Running red = start("red");
                Running blue = start("blue")) {
            Result unclear = shell("-c", "vm:list");
            assertThat(unclear.errors()).contains("--pid " + red.process.pid() + " (red)", "(blue)");
            assertThat(unclear.status()).isEqualTo(2);

            assertThat(shell("--name", "red", "-c", "vm:list").text())
                    .contains("red")
                    .doesNotContain("blue");
            assertThat(shell("--pid", "" + blue.process.pid(), "-c", "vm:list").text())
                    .contains("blue");
            assertThat(shell("--name", "green", "-c", "vm:list").status()).isEqualTo(2);

            shell("-c", "vm:poweroff red").text();
            assertThat(red.finish()).isEqualTo(new Result(0, PROMPT, ""));
            blue.type("undisturbed");
            blue.expect("undisturbed");
            assertThat(shell("-c", "vm:list").text()).contains("blue");
        }
    }

    @Test
    void aJarInTheDeployFolderReachesEveryPlatform() throws Exception {
        try (Running _ = start("red");
                Running _ = start("blue")) {
            Files.write(directory.resolve("home/deploy/the card.jar"), Jars.tally(1));

            for (String name : List.of("red", "blue")) {
                await().atMost(Running.PATIENCE)
                        .untilAsserted(
                                () -> assertThat(shell("-c", "pdm:tree " + name).text())
                                        .contains("tally0"));
            }
        }
    }

    @Test
    void onlyTheOwnerCanReachTheControlSocket() throws Exception {
        try (Running _ = start("red")) {
            Path folder = runDirectories().getFirst();
            assertThat(Files.getPosixFilePermissions(folder)).isEqualTo(PosixFilePermissions.fromString("rwx------"));
            assertThat(Files.getPosixFilePermissions(folder.resolve("control")))
                    .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        }
    }

    @Test
    void theRemainsOfAKilledPlatformAreIgnoredAndClearedAway() throws Exception {
        start("killed").close();
        assertThat(runDirectories()).hasSize(1);

        assertThat(shell("-c", "vm:list --json").text()).isEqualTo("[]");
        assertThat(runDirectories()).isEmpty();
    }

    @Test
    void pathsAreRelativeToTheShellAndNotToThePlatform() throws Exception {
        Path elsewhere = Files.createDirectory(directory.resolve("elsewhere"));
        Files.createSymbolicLink(elsewhere.resolve("home"), directory.resolve("home"));
        try (Running run = start("red")) {
            Running.shell(elsewhere, "pdm:insert red serial0 tee 'file=my copy.txt'")
                    .text();
            run.type("copied");
            run.expect("copied");
            Running.shell(elsewhere, "pdm:remove red serial0 tee").text();

            assertThat(elsewhere.resolve("my copy.txt")).hasContent("copied");
        }
    }

    @Test
    void aScriptOnStandardInputStopsAtTheFirstLineThatFails() throws Exception {
        Result result = Running.complete(
                Running.backplane(directory, "shell"), "x = 'one\ntwo'\nvm:pause absent\necho unreached\n");

        assertThat(result.output()).isEqualTo("one\ntwo\n");
        assertThat(result.errors()).hasLineCount(1).contains("absent");
        assertThat(result.status()).isEqualTo(2);
    }
}
