package org.backplane.it.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.backplane.it.EchoKernel;
import org.backplane.it.Jars;
import org.backplane.testing.Result;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Saved machines through the command line, each restore in a process of its own. */
class SaveAndRestoreIT {
    private static final String FILE = "my machine.saved";

    @TempDir
    Path directory;

    /** The folder of a user's key. */
    private String user = "one user";

    @Test
    void aSavedMachineGoesOnAndSoDoesEachRestoredOneWithoutItsKernelsFile() throws Exception {
        try (Running original = boot("--name", "echo", "--filter", "tee,chains=serial0,file=copy.log")) {
            shell("vm:save echo '" + FILE + "'").text();
            original.type("original" + EchoKernel.EXIT);
            assertThat(original.finish().output()).isEqualTo(EchoKernel.PROMPT + "original");
        }
        Files.delete(directory.resolve("echo"));

        try (Running restored = new Running(backplane("run", "--restore", FILE))) {
            restored.type("first");
            restored.expect("first");
            shell("vm:save echo '" + FILE + "'").text();
            restored.type(" second" + EchoKernel.EXIT);
            assertThat(restored.finish()).isEqualTo(new Result(EchoKernel.EXIT_STATUS, "first second", ""));
        }
        Result rebooted = restore(" third" + EchoKernel.CRASH);

        assertThat(rebooted.output()).isEqualTo(" third");
        assertThat(rebooted.errors()).contains("echo cannot reboot", "does not exist");
        assertThat(rebooted.status()).isEqualTo(2);
        assertThat(directory.resolve("copy.log")).hasContent(EchoKernel.PROMPT + "originalfirst second third");
    }

    @Test
    void theShellRestoresBesideTheOriginalWithPathsOfItsOwnFolder() throws Exception {
        Path elsewhere = Files.createDirectory(directory.resolve("elsewhere"));
        try (Running _ = boot()) {
            String line = "vm:save default here; vm:start --restore here --name copy --paused; vm:list";
            Result result =
                    Running.complete(Running.backplane(elsewhere, "shell", "--home", "../home", "-c", line), "");

            assertThat(result.text()).containsPattern("default +running").containsPattern("copy +paused");
            assertThat(elsewhere.resolve("here")).isRegularFile();
            assertRefused(shell("vm:start --restore elsewhere/here"), "'default' exists already");
            assertRefused(shell("vm:save default absent/file"), "no folder");
        }
    }

    @Test
    void aSaveThatRunsOutOfRoomKeepsTheEarlierFileAndTheMachine() throws Exception {
        Path folder = Files.createDirectory(directory.resolve("saves"));
        Path earlier = Files.writeString(folder.resolve("file"), "precious");
        EchoKernel.writeTo(directory.resolve("echo"));
        Files.writeString(directory.resolve("ballast"), "ballast ".repeat(1 << 20));
        ProcessBuilder limited = backplane("run", "--kernel", "echo", "--initrd", "ballast");
        limited.command().addAll(0, List.of("sh", "-c", "ulimit -f 4096 && exec \"$@\"", "sh"));
        try (Running run = new Running(limited)) {
            run.expect(EchoKernel.PROMPT);

            Result result = shell("vm:save default saves/file");

            assertThat(result.errors()).hasLineCount(1).contains("cannot save default to " + earlier);
            assertThat(result.status()).isEqualTo(1);
            run.type("still here");
            run.expect("still here");
        }
        assertThat(earlier).hasContent("precious");
        try (Stream<Path> files = Files.list(folder)) {
            assertThat(files).containsExactly(earlier);
        }
    }

    @Test
    void aDemoGuestThatWasSavedDuringOneCommandRunsAnother() throws Exception {
        try (Running run = new Running(backplane("run", "--", "sh", "-c", "echo kept | tee /tmp/file; cat"))) {
            run.expect("kept");
            shell("vm:save default '" + FILE + "'").text();
            run.process.getOutputStream().close();
            run.finish().text();
        }

        assertThat(restore("given\n", "--", "sh", "-c", "cat /tmp/file -; exit 3"))
                .isEqualTo(new Result(3, "kept\ngiven\n", ""));
    }

    @Test
    void aFileOfFormatVersionOneRestoresAndRuns() throws Exception {
        Files.write(directory.resolve(FILE), versionOne());

        assertThat(restore("still alive" + EchoKernel.EXIT))
                .isEqualTo(new Result(EchoKernel.EXIT_STATUS, "still alive", ""));
    }

    @Test
    void aBadFileOrOptionIsRefusedWithTheCause() throws Exception {
        byte[] bytes = versionOne();
        Path file = Files.write(directory.resolve(FILE), bytes);
        assertRefused(restore("", "--memory", "1G", "--device", "uart"), "--memory or --device");
        assertRefused(restore("", "--", "true"), "started without a command");

        Files.write(file, Arrays.copyOf(bytes, bytes.length - 1));
        assertRefused(restore(""), file + ": the file is cut off");

        bytes[bytes.length - 100] ^= 1;
        Files.write(file, bytes);
        assertRefused(restore(""), "damaged");

        EchoKernel.writeTo(file);
        assertRefused(restore(""), "not a saved state");
    }

    @Test
    void aDeviceNeedsItsBundleInAVersionThatReadsItsState() throws Exception {
        Path jar = Files.createDirectories(directory.resolve("home/deploy")).resolve("card.jar");
        byte[] withSecondVersionOfState = Jars.tally(2, "CANNOT_LOAD_STATE");
        Files.write(jar, withSecondVersionOfState);
        save();
        assertThat(restore(EchoKernel.EXIT).status()).isEqualTo(EchoKernel.EXIT_STATUS);

        Files.write(jar, Jars.tally(1));
        assertRefused(restore(""), "tally0", "version 2");

        Files.delete(jar);
        assertRefused(restore(""), "'tally'", "deploy its bundle");
    }

    @Test
    void anotherUsersMachineTouchesNoFileUnlessItIsTrusted() throws Exception {
        save("--serial", "stdio", "--serial", "file:named.log");
        Path named = directory.resolve("named.log");
        Files.delete(named);
        user = "another user";

        assertRefused(restore(""), "file=" + named, "--trust");
        assertThat(named).doesNotExist();

        assertThat(restore(EchoKernel.EXIT, "--trust").status()).isEqualTo(EchoKernel.EXIT_STATUS);
        assertThat(named).exists();
    }

    @Test
    void anotherUsersMachineWithOnlyAConsoleRunsButReadsNoKernelFile() throws Exception {
        save();
        user = "another user";

        Result result = restore("runs" + EchoKernel.CRASH);

        assertThat(result.output()).isEqualTo("runs");
        assertThat(result.errors()).contains("cannot reboot", "--trust");
    }

    private static void assertRefused(Result result, String... cause) {
        assertThat(result.errors()).hasLineCount(1).contains(cause);
        assertThat(result.output()).isEmpty();
        assertThat(result.status()).isEqualTo(2);
    }

    /** The echo kernel after its prompt, with a {@code debug-exit} and the default devices. Never write it again. */
    private static byte[] versionOne() throws IOException {
        try (InputStream in = SaveAndRestoreIT.class.getResourceAsStream("version-1.saved")) {
            return Objects.requireNonNull(in).readAllBytes();
        }
    }

    private void save(String... options) throws Exception {
        try (Running _ = boot(options)) {
            shell("vm:save default '" + FILE + "'").text();
        }
    }

    private Running boot(String... options) throws Exception {
        EchoKernel.writeTo(directory.resolve("echo"));
        ProcessBuilder builder = backplane("run", "--kernel", "echo", "--device", "debug-exit");
        builder.command().addAll(List.of(options));
        Running running = new Running(builder);
        try {
            running.expect(EchoKernel.PROMPT);
            return running;
        } catch (AssertionError | InterruptedException e) {
            running.close();
            throw e;
        }
    }

    private Result restore(String input, String... options) throws Exception {
        ProcessBuilder builder = backplane("run", "--restore", FILE);
        builder.command().addAll(List.of(options));
        return Running.complete(builder, input);
    }

    private Result shell(String line) throws Exception {
        return Running.shell(directory, line);
    }

    private ProcessBuilder backplane(String command, String... arguments) {
        ProcessBuilder builder = Running.backplane(directory, command, arguments);
        builder.environment().put("XDG_STATE_HOME", directory.resolve(user).toString());
        return builder;
    }
}
