package org.backplane.it.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.backplane.it.Build;
import org.backplane.it.Jars;
import org.backplane.testing.Result;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** The README's first screen, on one demo guest at a terminal. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DemoIT {
    private Path directory;
    private Running run;

    @BeforeAll
    void boot(@TempDir Path directory) throws Exception {
        this.directory = directory;
        ProcessBuilder asShipped = Running.terminal(directory, "run --home home");
        asShipped.environment().put(Running.JVM_OPTIONS, "");
        run = new Running(asShipped);
        run.expect("backplane:~# ");
    }

    @AfterAll
    void thePowerButtonEndsTheGuestAndThenTheProgram() throws Exception {
        try (Running ending = run) {
            Running.shell(directory, "vm:shutdown default").text();
            ending.expect("status 0\nrestored");
        }
    }

    private Path deployed(String name) {
        return directory.resolve("home/deploy").resolve(name);
    }

    /** Types a command, and returns what it printed. */
    private String inGuest(String command) throws IOException, InterruptedException {
        run.type("echo BE''GIN; " + command + "; echo E''ND\r");
        return run.expect(Pattern.compile("(?s)BEGIN\n(.*?)END\n")).group(1).strip();
    }

    private void awaitCard(String id, boolean present) throws IOException, InterruptedException {
        inGuest((present ? "until" : "while") + " lspci | grep -q " + id + "; do sleep 0.1; done");
    }

    @Test
    void aDroppedJarIsACardAndADeletedJarIsNone() throws Exception {
        Files.copy(Build.jar("example-edu"), deployed("edu.jar"));
        awaitCard("1234:11e8", true);
        String bar = "0x$(lspci -v -d 1234:11e8 | awk '/Memory at/ { print $3 }')";
        assertThat(inGuest("until [ " + bar + " != 0x00000000 ]; do :; done; devmem " + bar))
                .isEqualTo("0x010000ED");
        assertThat(Running.shell(directory, "pdm:tree default").text())
                .containsPattern("edu0 +ready +org.backplane.example.edu ");

        Files.delete(deployed("edu.jar"));
        awaitCard("1234:11e8", false);
    }

    @Test
    void aHalfCopiedJarIsTakenUpOnceItIsWhole() throws Exception {
        byte[] jar = Jars.tally(1);
        Files.write(deployed("slow.jar"), Arrays.copyOf(jar, jar.length / 2));
        run.expect("slow.jar: not a whole jar");
        Files.write(
                deployed("slow.jar"), Arrays.copyOfRange(jar, jar.length / 2, jar.length), StandardOpenOption.APPEND);
        awaitCard("1234:7a11", true);

        Files.delete(deployed("slow.jar"));
        awaitCard("1234:7a11", false);
    }

    @Test
    void aJarThatCannotWorkGetsOneLineAndTheMachineRunsOn() throws Exception {
        Files.write(
                deployed("plain.jar"), Jars.withHeaders(Build.jar("test-tally"), Map.of("Bundle-SymbolicName", "")));
        run.expect("backplane: plain.jar: not an OSGi bundle");
        Files.writeString(deployed("text.jar"), "just some text");
        run.expect("backplane: text.jar: not a jar\n");
        Files.write(deployed("needy.jar"), Jars.tallyThatImports(1, "org.example.absent"));
        run.expect("backplane: needy.jar: it imports the package org.example.absent, which no running bundle exports");

        assertThat(inGuest("uname -m")).isEqualTo("x86_64");
        assertThat(run.output.text())
                .containsOnlyOnce("plain.jar")
                .containsOnlyOnce("text.jar")
                .containsOnlyOnce("org.example.absent");
        for (String name : List.of("plain.jar", "text.jar", "needy.jar")) {
            Files.delete(deployed(name));
        }
    }

    @Test
    void aLongPasteReachesLinuxWhole() throws Exception {
        run.type("stty raw -echo; echo RE''ADY; head -c 20000 | tr -d a-y | wc -c; stty sane\r");
        run.expect("READY");
        run.type("abcdefghiz".repeat(2000));
        run.expect(Pattern.compile("\\b2000\n.*# "));
    }

    @Test
    void aCommandGetsItsWordsAndInputAndGivesItsOutputAndStatus() throws Exception {
        String script = "uname -m; printf '[%s]' \"$@\"; cat; echo trouble >&2; exit 42";
        ProcessBuilder command =
                Running.backplane(directory, "run", "--name", "other", "--", "sh", "-c", script, "-", "a b", "", "@$x");

        assertThat(Running.complete(command, "piped"))
                .isEqualTo(new Result(42, "x86_64\n[a b][][@$x]piped", "trouble\n"));
    }

    @Test
    void aScriptPipedToTheConsoleRunsOnceTheShellIsUp() throws Exception {
        Result result = Running.complete(
                Running.backplane(directory, "run", "--name", "other"), "echo $((6 * 7))!\npoweroff\n");

        assertThat(result.text()).contains("42!");
    }
}
