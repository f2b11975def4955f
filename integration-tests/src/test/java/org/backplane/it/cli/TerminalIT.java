package org.backplane.it.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.it.EchoKernel.PROMPT;

import java.io.IOException;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.backplane.it.EchoKernel;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code run} and {@code shell} on a pseudo-terminal. */
class TerminalIT {
    private static final String CTRL_A = "\u0001";
    private static final String CTRL_C = "\u0003";
    private static final String CTRL_D = "\u0004";
    private static final String RUN = "run --home home --kernel echo --device debug-exit";

    @TempDir
    Path directory;

    @BeforeEach
    void writeKernel() throws IOException {
        EchoKernel.writeTo(directory.resolve("echo"));
    }

    @Test
    void keysReachTheGuestRawAndTheGuestsEndRestoresTheTerminal() throws Exception {
        try (Running run = Running.onTerminal(directory, RUN)) {
            run.expect(PROMPT);
            run.type("a" + CTRL_C + CTRL_A + CTRL_A + "b");
            run.expect("a" + CTRL_C + CTRL_A + "b");
            run.type(EchoKernel.EXIT);
            run.expect("status " + EchoKernel.EXIT_STATUS + "\nrestored");
        }
    }

    @Test
    void aLongPastedLineArrivesWholeWithNoFurtherKey() throws Exception {
        String line = "0123456789".repeat(2000) + "end";
        try (Running run = Running.onTerminal(directory, RUN)) {
            run.expect(PROMPT);
            run.type(line);
            run.expect(line);
        }
    }

    @Test
    void ctrlACSwitchesToTheShellAndBackAndCtrlAXQuits() throws Exception {
        try (Running run = Running.onTerminal(directory, RUN)) {
            run.expect(PROMPT);
            run.type("before");
            run.expect("before");
            run.type(CTRL_A + "cvm:list\r" + CTRL_A + "cafter");
            run.expect(Pattern.compile("default +running"));
            run.expect("console of default");
            run.expect("after");
            run.type(CTRL_A + "x");
            run.expect("status 0\nrestored");
            assertThat(run.output.text()).containsOnlyOnce(PROMPT + "before");
        }
    }

    @Test
    void ctrlAXQuitsAlsoWhenTheGuestTakesNoInput() throws Exception {
        try (Running run = Running.onTerminal(directory, RUN)) {
            run.expect(PROMPT);
            run.type(CTRL_A + "c");
            run.atPrompt("vm:pause default\r" + CTRL_A + "c");
            run.type("unread ".repeat(50_000) + CTRL_A + "x");
            run.expect("status 0\nrestored");
        }
    }

    @Test
    void runLastsUntilItsLastMachineIsOff() throws Exception {
        try (Running run = Running.onTerminal(directory, RUN)) {
            run.expect(PROMPT);
            run.type(CTRL_A + "c");
            run.atPrompt("vm:start --name second --kernel echo; vm:poweroff default; vm:console second\r");
            run.expect("console of second");
            run.type("still here");
            run.expect(PROMPT + "still here");
            run.type(CTRL_A + "c");
            run.atPrompt("vm:poweroff second\r");
            run.expect("status 0\nrestored");
        }
    }

    @ParameterizedTest
    @CsvSource({"TERM, 143", "INT, 130", "HUP, 129", "KILL, 137"})
    void aSignalLeavesTheTerminalAsItWas(String signal, int status) throws Exception {
        try (Running run = Running.onTerminal(directory, RUN)) {
            String pid = run.expect(Pattern.compile("pid (\\d+)\n")).group(1);
            run.expect(PROMPT);
            Running.complete(new ProcessBuilder("sh", "-c", "kill -" + signal + " " + pid), "")
                    .text();
            run.expect("status " + status + "\nrestored");
        }
    }

    @Test
    void theShellOfAnotherProcessCompletesInterruptsAndShowsTheConsole() throws Exception {
        try (Running run = new Running(Running.backplane(directory, "run", "--kernel", "echo"))) {
            run.expect(PROMPT);
            try (Running shell = Running.onTerminal(directory, "shell --home home")) {
                shell.atPrompt("pdm:inf\tdef\tuar\t\r");
                shell.expect(Pattern.compile("type +uart"));

                shell.atPrompt("each [1 2] {\recho turn-$it }\r");
                shell.expect("turn-2");

                shell.atPrompt("state = asleep; echo fast-$state; sleep 3600; vm:poweroff default\r");
                shell.expect("fast-asleep");
                shell.type(CTRL_C);

                shell.atPrompt("while { true } { echo still-$state }\r");
                shell.expect("still-asleep");
                shell.type(CTRL_C);

                shell.atPrompt("vm:console default\rfrom afar");
                run.expect("from afar");
                shell.expect("console of default");
                shell.type(CTRL_A + "c");

                shell.atPrompt(CTRL_D);
                shell.expect("status 0\nrestored");
            }
            assertThat(Running.shell(directory, "vm:list").text()).contains("running");
        }
    }
}
