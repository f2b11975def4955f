package org.backplane.launcher.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.backplane.frontends.common.Shell;
import org.backplane.image.Formats;
import org.backplane.launcher.Platform;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/**
 * The run from which the JVM makes its AOT cache. It goes the way of a user who starts a machine, saves it and restores
 * it, so that the cache holds those classes and knows which methods will be hot. It needs no download.
 */
@Command(name = "rehearse", hidden = true)
final class RehearseCommand implements Callable<Integer> {
    private static final String KERNEL = "rehearsal.kernel";
    private static final String SAVED = "rehearsal.saved";
    private static final String START_AND_SAVE = "vm:start --kernel " + KERNEL
            + " --device debug-exit --no-reboot --paused; vm:save default " + SAVED + "; vm:poweroff default";

    private final Program program;

    @Mixin
    final HomeOption home = new HomeOption();

    @Spec
    @SuppressWarnings("NullAway.Init")
    CommandSpec spec;

    RehearseCommand(Program program) {
        this.program = program;
    }

    @Override
    public Integer call() throws IOException {
        Path folder = home.get().root();
        try (Platform platform = program.startPlatform(home.get());
                Shell.Session shell = platform.service(Shell.class).open(folder, program.screen(), program.errors())) {
            Files.write(folder.resolve(KERNEL), RehearsalKernel.image());
            if (!shell.execute(START_AND_SAVE).equals(new Shell.Outcome.Done(ExitCode.OK))) {
                return ExitCode.SOFTWARE;
            }
        }
        rehearseDiskCommands(folder);
        String saved = folder.resolve(SAVED).toString();
        int status = spec.root().commandLine().execute("run", "--home", folder.toString(), "--restore", saved);
        return status == RehearsalKernel.EXIT_STATUS ? ExitCode.OK : ExitCode.SOFTWARE;
    }

    /** They take little else than the loading of their classes. The kernel serves as a raw image. */
    private void rehearseDiskCommands(Path folder) {
        String from = folder.resolve(KERNEL).toString();
        for (String format : Formats.names()) {
            String to = folder.resolve("rehearsal." + format).toString();
            spec.root().commandLine().execute("disk", "convert", from, to, "--force");
            from = to;
        }
    }
}
