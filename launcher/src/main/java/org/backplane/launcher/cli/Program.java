package org.backplane.launcher.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.MachineException;
import org.backplane.frontends.common.CommandLines;
import org.backplane.launcher.Home;
import org.backplane.launcher.Platform;
import org.backplane.launcher.terminal.RawMode;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.ParameterException;

/** This process: its standard streams, its log, and what it must give back however it ends. */
final class Program {
    // Gogo replaces System's streams, and bundles print to them. These are the real ones.
    private final InputStream input = new FileInputStream(FileDescriptor.in);
    private final OutputStream output = new FileOutputStream(FileDescriptor.out);
    private final PrintStream screen = new PrintStream(output, true, UTF_8);
    private final PrintStream errors = new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);
    private final Log log = new Log(errors);

    InputStream input() {
        return input;
    }

    /** Standard output, where a write fails if the reader has left. */
    OutputStream output() {
        return output;
    }

    /** Standard output, for text. */
    PrintStream screen() {
        return screen;
    }

    PrintStream errors() {
        return errors;
    }

    PrintWriter writer(PrintStream stream) {
        return new PrintWriter(stream, true, UTF_8);
    }

    /** Starts a platform that logs to its home, and that a signal stops in good order. */
    Platform startPlatform(Home home) throws IOException {
        home.create();
        log.openFile(home.logs());
        log.captureSystemStreams();
        CompilerPriority.lowerSoon();
        return closedAtExit(Platform.start(home));
    }

    /** Empty if standard input is no terminal. */
    Optional<RawMode> enterRawMode() throws IOException {
        return RawMode.enter().map(this::closedAtExit);
    }

    <T extends AutoCloseable> T closedAtExit(T resource) {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            try {
                resource.close();
            } catch (Exception e) {
                LoggerFactory.getLogger(Program.class).info("Could not close {}", resource, e);
            }
        }));
        return resource;
    }

    /** Tells the user what went wrong, and returns the exit status. */
    int fail(Exception failure) {
        LoggerFactory.getLogger(Program.class).info("The command failed", failure);
        errors.println("backplane: "
                + switch (failure) {
                    case BadInputException _,
                            ParameterException _,
                            MachineException _,
                            IOException _,
                            UncheckedIOException _ -> CommandLines.describe(failure);
                    default -> "internal error: " + failure + seeLog();
                });
        return CommandLines.exitStatus(failure);
    }

    /** The end of a message whose details are in the log. */
    String seeLog() {
        return log.file().map(file -> "; see " + file).orElse("");
    }
}
