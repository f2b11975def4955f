package org.backplane.launcher.cli;

import java.util.Objects;
import org.backplane.frontends.common.CommandLines;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;

/** The {@code backplane} program. */
@Command(
        name = "backplane",
        description = "An x86-64 virtual machine whose hardware is OSGi bundles.",
        synopsisSubcommandLabel = "COMMAND",
        footer = "%nIn a checkout, 'backplane test' runs every test and check, and 'backplane bench' the benchmarks.",
        versionProvider = Main.Version.class)
public final class Main {
    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(names = "--version", versionHelp = true, description = "Show the version.")
    boolean version;

    static final class Version implements IVersionProvider {
        @Override
        public String[] getVersion() {
            String version = Main.class.getPackage().getImplementationVersion();
            return new String[] {"Backplane " + Objects.requireNonNullElse(version, "(not packaged)")};
        }
    }

    private Main() {}

    public static void main(String[] args) {
        Program program = new Program();
        CommandLine commands = new CommandLine(new Main())
                .addSubcommand(new RunCommand(program))
                .addSubcommand(new ShellCommand(program))
                .addSubcommand(new DiskCommand(program))
                .addSubcommand(new DoctorCommand(program))
                .addSubcommand(new RehearseCommand(program));
        int status = CommandLines.configure(commands)
                .setOut(program.writer(program.screen()))
                .setErr(program.writer(program.errors()))
                .setParameterExceptionHandler((failure, _) -> program.fail(failure))
                .setExecutionExceptionHandler((failure, _, _) -> program.fail(failure))
                .setExecutionStrategy(Main::execute)
                .execute(args);
        System.exit(status);
    }

    private static int execute(ParseResult parsed) {
        if (parsed.originalArgs().isEmpty()) {
            CommandLine commands = parsed.commandSpec().commandLine();
            commands.usage(commands.getErr());
            return ExitCode.USAGE;
        }
        return new CommandLine.RunLast().execute(parsed);
    }
}
