package org.backplane.launcher.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.frontends.common.Shell;
import org.backplane.frontends.common.Shell.Outcome;
import org.backplane.launcher.Platform;
import org.backplane.launcher.terminal.Pipes;
import org.backplane.launcher.terminal.RawMode;
import org.backplane.launcher.terminal.Switchboard;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "shell",
        description = "Open the Gogo shell of the platform that runs in a home, or of a new one with no machine.",
        sortOptions = false,
        footer = "%nWhen several platforms run in the home, and LINE does not tell which is meant, choose one with"
                + " --name or --pid.")
final class ShellCommand implements Callable<Integer> {
    private final Program program;
    private boolean wasOnTerminal;

    @Mixin
    final HomeOption home = new HomeOption();

    @Option(names = "-c", paramLabel = "LINE", description = "Run LINE, and exit non-zero if it fails.")
    @Nullable
    String line;

    @Option(names = "--name", paramLabel = "VM", description = "Choose the platform that runs this machine.")
    @Nullable
    String machine;

    @Option(names = "--pid", paramLabel = "PID", description = "Choose the platform with this process id.")
    @Nullable
    Long pid;

    ShellCommand(Program program) {
        this.program = program;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        Optional<Shell> running =
                RunningPlatforms.in(home.get()).choose(pid, machine, Objects.requireNonNullElse(line, ""));
        if (running.isPresent()) {
            return converse(running::get, () -> {});
        }
        try (Platform platform = program.startPlatform(home.get())) {
            // A platform that lasts for one line would vanish under whoever joined it.
            if (line == null) {
                platform.listen();
            }
            int status = converse(() -> platform.service(Shell.class), () -> {
                if (received(platform).isPresent()) {
                    platform.listen();
                }
            });
            if (!wasOnTerminal) {
                outliveReceived(platform);
            }
            for (Machine left : platform.machines()) {
                program.errors()
                        .println("backplane: powering off " + left.name()
                                + ", because its platform ends with this shell");
            }
            return status;
        }
    }

    /** The sender has given these machines up, so the end of a script must not be theirs. */
    private void outliveReceived(Platform platform) {
        for (Optional<Machine> next = received(platform); next.isPresent(); next = received(platform)) {
            Machine kept = next.get();
            program.errors()
                    .println("backplane: this platform goes on until " + kept.name()
                            + " is off; 'backplane shell' reaches it");
            kept.ending().toCompletableFuture().join();
        }
    }

    private static Optional<Machine> received(Platform platform) {
        return platform.machines().stream()
                .filter(machine -> machine.migratedFrom().isPresent())
                .findFirst();
    }

    private int converse(Supplier<Shell> shell, Runnable afterLine) throws IOException, InterruptedException {
        if (line == null && RawMode.isTerminal(0)) {
            return onTerminal(shell, null);
        }
        try (Shell.Session session =
                shell.get().open(Path.of("").toAbsolutePath(), program.output(), program.errors())) {
            if (line == null) {
                return runScript(shell, session);
            }
            Outcome outcome = session.execute(line);
            afterLine.run();
            return finish(shell, outcome);
        }
    }

    /** Runs the lines of standard input, up to the first that fails. */
    private int runScript(Supplier<Shell> shell, Shell.Session session) throws IOException, InterruptedException {
        BufferedReader script = new BufferedReader(new InputStreamReader(program.input(), UTF_8));
        Outcome outcome = new Outcome.Done(ExitCode.OK);
        String unfinished = "";
        for (String next = script.readLine(); next != null; next = script.readLine()) {
            outcome = session.execute(unfinished + next);
            unfinished = outcome instanceof Outcome.Unfinished ? unfinished + next + "\n" : "";
            if (unfinished.isEmpty() && !outcome.equals(new Outcome.Done(ExitCode.OK))) {
                break;
            }
        }
        return finish(shell, outcome);
    }

    private int finish(Supplier<Shell> shell, Outcome outcome) throws IOException, InterruptedException {
        return switch (outcome) {
            case Outcome.Done(int status) -> status;
            case Outcome.Unfinished() -> throw new BadInputException("a quote or a bracket is not closed");
            case Outcome.ShowConsole(String name) when RawMode.isTerminal(0) -> onTerminal(shell, name);
            case Outcome.ShowConsole(String name) -> {
                Pipes.connect(shell.get().console(name), program.input(), program.output());
                yield ExitCode.OK;
            }
        };
    }

    private int onTerminal(Supplier<Shell> shell, @Nullable String console) throws IOException, InterruptedException {
        wasOnTerminal = true;
        try (var _ = program.enterRawMode().orElseThrow(() -> new IOException("stty cannot set up this terminal"));
                Switchboard switchboard = new Switchboard(
                        program.input(), program.screen(), shell, home.get().history())) {
            switchboard.runShell(console);
        }
        return ExitCode.OK;
    }
}
