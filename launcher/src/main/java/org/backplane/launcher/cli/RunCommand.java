package org.backplane.launcher.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.CommandChannel;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machine.Ending;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Machines;
import org.backplane.frontends.common.ConsoleLink;
import org.backplane.frontends.common.MachineFactory;
import org.backplane.frontends.common.MachineOptions;
import org.backplane.frontends.common.OpenReceiver;
import org.backplane.frontends.common.ProgressBar;
import org.backplane.frontends.common.SecretOptions;
import org.backplane.frontends.common.Shell;
import org.backplane.launcher.Platform;
import org.backplane.launcher.terminal.Pipes;
import org.backplane.launcher.terminal.RawMode;
import org.backplane.launcher.terminal.Switchboard;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "run",
        description = "Start the platform and one machine. With nothing to boot named, boot the demo guest.",
        customSynopsis = "backplane run [OPTIONS] [-- COMMAND...]",
        sortOptions = false,
        footer = "%nOn a terminal, Ctrl-A c switches between the guest and the shell, and Ctrl-A x quits.")
final class RunCommand implements Callable<Integer> {
    private static final int LAST_LINES = 15;
    private static final Set<String> RECEIVER_OPTIONS =
            Set.of("--receive", "--secret", "--secret-file", "--name", "--home");

    private final Program program;

    @Mixin
    final HomeOption home = new HomeOption();

    @Mixin
    final MachineOptions options = new MachineOptions();

    @Option(
            names = "--receive",
            paramLabel = "[HOST:]PORT",
            description = "Wait for the machine that vm:migrate sends, on loopback unless HOST is given. Port 0 is any"
                    + " free one. Without a secret, make one and print it.")
    @Nullable
    String receive;

    @Mixin
    final SecretOptions secret = new SecretOptions();

    @Parameters(
            paramLabel = "COMMAND",
            description = "Run this in the demo guest, print only its output, and exit with its status.")
    List<String> command = new ArrayList<>();

    @Spec
    @SuppressWarnings("NullAway.Init")
    CommandSpec spec;

    RunCommand(Program program) {
        this.program = program;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        checkCommand();
        checkReceive();
        try (Platform platform = program.startPlatform(home.get())) {
            if (receive != null) {
                return runReceived(platform, receive);
            }
            MachineFactory factory = platform.machineFactory(
                            new ProgressBar(program.errors(), () -> RawMode.isTerminal(2)))
                    .showingTo(platform.viewers(program.errors()::println));
            return command.isEmpty() ? runMachine(platform, factory) : runCommand(platform, factory);
        }
    }

    private void checkCommand() {
        List<String> words = spec.commandLine().getParseResult().originalArgs();
        if (!command.isEmpty() && !words.get(words.size() - command.size() - 1).equals("--")) {
            throw new BadInputException("what is '" + command.getFirst()
                    + "'? Name a kernel with --kernel, or put a command for the guest after --");
        }
        if (command.isEmpty() && words.getLast().equals("--")) {
            throw new BadInputException("no command follows --");
        }
    }

    private void checkReceive() {
        if (receive == null) {
            if (secret.isGiven()) {
                throw new BadInputException("a secret is only for --receive");
            }
            return;
        }
        if (!command.isEmpty()) {
            throw new BadInputException("a command does not go with --receive; use the machine's console");
        }
        for (OptionSpec option : spec.commandLine().getParseResult().matchedOptions()) {
            if (!RECEIVER_OPTIONS.contains(option.longestName())) {
                throw new BadInputException(
                        option.longestName() + " does not go with --receive: the machine comes as its sender has it");
            }
        }
    }

    private int runReceived(Platform platform, String address) throws IOException, InterruptedException {
        String name = spec.commandLine().getParseResult().matchedOptionValue("--name", null);
        Machine machine;
        try (OpenReceiver open = OpenReceiver.open(
                platform.service(Machines.class),
                address,
                secret,
                name,
                Path.of("").toAbsolutePath())) {
            platform.listen();
            open.announcement().forEach(line -> program.errors().println("backplane: " + line));
            machine = open.receiver().await();
        }
        program.errors().println("backplane: " + OpenReceiver.arrivalOf(machine));
        platform.viewers(program.errors()::println).announce(machine);
        return attend(platform, machine, ConsoleLink.to(machine.console()));
    }

    private int runMachine(Platform platform, MachineFactory factory) throws IOException, InterruptedException {
        Machine machine = factory.create(options);
        ConsoleLink console = ConsoleLink.to(machine.console());
        platform.listen();
        factory.powerOn(machine, options);
        return attend(platform, machine, console);
    }

    private int attend(Platform platform, Machine machine, ConsoleLink console)
            throws IOException, InterruptedException {
        CompletableFuture<Ending> lastEnding = lastEnding(platform, machine);
        Optional<RawMode> terminal = program.enterRawMode();
        if (terminal.isPresent()) {
            try (var _ = terminal.get();
                    Switchboard switchboard = new Switchboard(
                            program.input(),
                            program.screen(),
                            () -> platform.service(Shell.class),
                            home.get().history())) {
                var _ = lastEnding.thenRun(switchboard::lastMachineIsOff);
                switchboard.runConsole(machine.name(), console);
            }
            platform.machines().forEach(Machine::powerOff);
        } else {
            Pipes.connect(console, program.input(), program.output());
        }
        if (machine.ending().toCompletableFuture().join() == Ending.MIGRATED) {
            program.errors().println("backplane: " + machine.name() + " was migrated, and goes on in another platform");
        }
        if (lastEnding.join() == Ending.FAILED) {
            throw new MachineException("the machine could not go on" + program.seeLog());
        }
        return machine.exitStatus().orElse(ExitCode.OK);
    }

    /** Completes when no machine is left, with a failure if one of those it waited for failed. */
    private static CompletableFuture<Ending> lastEnding(Platform platform, Machine machine) {
        return machine.ending()
                .toCompletableFuture()
                .thenComposeAsync(ending -> platform.machines().stream()
                        .findFirst()
                        .map(next ->
                                lastEnding(platform, next).thenApply(last -> ending == Ending.FAILED ? ending : last))
                        .orElse(CompletableFuture.completedFuture(ending)));
    }

    private int runCommand(Platform platform, MachineFactory factory) throws IOException, InterruptedException {
        MachineFactory.Commanded guest = factory.startCommanded(options);
        platform.listen();
        OptionalInt status;
        try (CommandChannel channel = program.closedAtExit(guest.channel())) {
            status = channel.run(command, program.input(), program.output(), program.errors());
            if (status.isPresent()) {
                // What the command has written to a disk is not to be lost with the power.
                channel.run(List.of("sync"), InputStream.nullInputStream(), program.errors(), program.errors());
            }
        }
        guest.machine().powerOff();
        return status.isPresent() ? status.getAsInt() : endedEarly(guest.machine());
    }

    /** A command that powers off has done its job. Any other early end is a failure, which the console may explain. */
    private int endedEarly(Machine machine) throws IOException {
        Ending ending = machine.ending().toCompletableFuture().join();
        if (ending == Ending.GUEST_POWERED_OFF) {
            return machine.exitStatus().orElse(ExitCode.OK);
        }
        if (ending == Ending.MIGRATED) {
            throw new MachineException("the machine was migrated to another platform before the command ended");
        }
        if (ending == Ending.HOST_POWERED_OFF) {
            throw new MachineException("the machine was powered off before the command ended");
        }
        try (InputStream console = machine.console().openOutput()) {
            List<String> lines =
                    new String(console.readAllBytes(), UTF_8).lines().toList();
            lines.stream().skip(Math.max(0, lines.size() - LAST_LINES)).forEach(program.errors()::println);
        }
        throw new MachineException(
                ending == Ending.FAILED
                        ? "the machine could not go on" + program.seeLog()
                        : "the guest crashed or rebooted before the command ended");
    }
}
