package org.backplane.frontends.shell;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.apache.felix.service.command.Process;
import org.backplane.api.agent.GuestAgent;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.agent.Program;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of the scope {@code guest} that go through the guest's agent. */
final class AgentCommands {
    /** As the program {@code timeout} has it. */
    private static final int TIMED_OUT = 124;

    private static final Key<Duration> TIMEOUT = Key.duration("--timeout", "the program's time");
    private static final String GUEST_PATH = "A path in the guest.";

    private record Entry(String name, String kind, String mode, long size, String modified) {}

    /** The machine, and how long to wait for its agent. */
    static final class Target {
        private static final Key<Duration> WAIT = Key.duration("--wait", "the agent's time");

        @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM)
        String vm = "";

        @Option(
                names = "--wait",
                paramLabel = "TIME",
                description = "How long the agent may take to start or to answer. Default: 30s.")
        @Nullable
        String wait;
    }

    /** Leaves all that follows the machine's name to the program. */
    public static final class OptionsFirst implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            command.parser().stopAtPositional(true);
            return command;
        }
    }

    private final Invocation call;

    AgentCommands(Invocation call) {
        this.call = call;
    }

    @Command(
            description = "Run a program in a guest, and end with its status. Options come before VM.",
            modelTransformer = OptionsFirst.class)
    void exec(
            @Mixin Target target,
            @Option(names = "--env", paramLabel = "NAME=VALUE", description = "Set a variable for the program.")
                    @Nullable
                    List<String> variables,
            @Option(
                            names = "--timeout",
                            paramLabel = "TIME",
                            description = "Kill the program after this time, such as 30s.")
                    @Nullable
                    String timeout,
            @Parameters(
                            index = "1..*",
                            arity = "1..*",
                            paramLabel = "PROGRAM",
                            description = "The program and its arguments.")
                    List<String> words)
            throws IOException, InterruptedException {
        Program program = program(words);
        for (String variable : Objects.requireNonNullElse(variables, List.<String>of())) {
            String[] pair = variable.split("=", 2);
            if (pair.length < 2) {
                throw new BadInputException("--env must be NAME=VALUE, not '" + variable + "'");
            }
            program = program.withVariable(pair[0], pair[1]);
        }
        if (timeout != null) {
            program = program.withTimeout(TIMEOUT.parse(timeout));
        }
        Process pipe = Process.Utils.current();
        try {
            pipe.error(agent(target).run(program, pipe.in(), call.out(), call.err()));
        } catch (GuestAgentException e) {
            if (e.reason() != GuestAgentException.Reason.TIMED_OUT) {
                throw e;
            }
            call.err().println(e.getMessage());
            pipe.error(TIMED_OUT);
        }
    }

    private static Program program(List<String> words) {
        if (words.getFirst().equals("--")) {
            return Program.of(words.subList(1, words.size()));
        }
        if (words.getFirst().startsWith("--")) {
            throw new BadInputException("options of guest:exec, such as " + words.getFirst() + ", come before VM");
        }
        return Program.of(words);
    }

    @Command(description = "Copy a file or a tree to a guest.")
    void copyto(
            @Mixin Target target,
            @Parameters(index = "1", paramLabel = "FILE", description = "A file or a folder on the host.") String from,
            @Parameters(
                            index = "2",
                            paramLabel = "PATH",
                            description = "A folder in the guest to copy into, or the copy's name.")
                    String to)
            throws IOException, InterruptedException {
        agent(target).copyTo(call.onHost(from), to, new ProgressLines(call.err()));
    }

    @Command(description = "Copy a file or a tree from a guest.")
    void copyfrom(
            @Mixin Target target,
            @Parameters(index = "1", paramLabel = "PATH", description = "A file or a folder in the guest.") String from,
            @Parameters(
                            index = "2",
                            paramLabel = "FILE",
                            description = "A folder on the host to copy into, or the copy's name.")
                    String to)
            throws IOException, InterruptedException {
        agent(target).copyFrom(from, call.onHost(to), new ProgressLines(call.err()));
    }

    @Command(description = "List a folder in a guest.")
    void ls(
            @Mixin Target target,
            @Parameters(index = "1", paramLabel = "PATH", description = GUEST_PATH) String path,
            @Mixin Format format)
            throws IOException, InterruptedException {
        List<Entry> entries = agent(target).list(path).stream()
                .map(file -> new Entry(
                        file.name(),
                        file.kind().name().toLowerCase(Locale.ROOT),
                        "%04o".formatted(file.permissions()),
                        file.size(),
                        file.modified().toString()))
                .toList();
        format.printTable(
                call.out(),
                entries,
                List.of("KIND", "MODE", "SIZE", "MODIFIED", "NAME"),
                entry -> List.of(
                        entry.kind(),
                        entry.mode(),
                        entry.size(),
                        entry.modified(),
                        entry.name().replaceAll("\\p{Cc}", "?")));
    }

    @Command(description = "Make a folder in a guest, with its parents.")
    void mkdir(
            @Mixin Target target, @Parameters(index = "1", paramLabel = "PATH", description = GUEST_PATH) String path)
            throws IOException, InterruptedException {
        agent(target).makeFolder(path);
    }

    @Command(description = "Remove a file or an empty folder in a guest.")
    void rm(
            @Mixin Target target,
            @Option(
                            names = {"-r", "--recursive"},
                            description = "Remove a folder with all that is in it.")
                    boolean recursive,
            @Parameters(index = "1", paramLabel = "PATH", description = GUEST_PATH) String path)
            throws IOException, InterruptedException {
        if (recursive) {
            agent(target).removeTree(path);
        } else {
            agent(target).remove(path);
        }
    }

    @Command(description = "Have a guest's agent switch it off.")
    void shutdown(@Mixin Target target) throws IOException, InterruptedException {
        agent(target).shutdown();
    }

    private GuestAgent agent(Target target) {
        GuestAgent agent = GuestAgent.of(call.machine(target.vm));
        return target.wait == null ? agent : agent.withPatience(Target.WAIT.parse(target.wait));
    }
}
