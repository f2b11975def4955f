package org.backplane.launcher.cli;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.frontends.common.CommandLines;
import org.backplane.frontends.common.Shell;
import org.backplane.launcher.Home;
import org.backplane.launcher.Platform;
import org.osgi.framework.Bundle;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;

@Command(name = "doctor", description = "Show what this host offers and lacks, and what to do about it.")
final class DoctorCommand implements Callable<Integer> {
    private enum Verdict {
        OK,
        NOTE,
        FAIL
    }

    private final Program program;
    private boolean failed;

    @Mixin
    final HomeOption home = new HomeOption();

    DoctorCommand(Program program) {
        this.program = program;
    }

    @Override
    public Integer call() throws IOException {
        report(Verdict.OK, "Java", Runtime.version() + " in " + System.getProperty("java.home"));
        checkHost();
        checkPlatform(home.get());
        checkDemoGuest();
        checkTool(
                "Terminal",
                "stty",
                "sets raw mode",
                "consoles work, but without raw mode and Ctrl-A; install coreutils");
        checkTool(
                "QEMU",
                "qemu-system-x86_64",
                "is the peer in tests and benchmarks",
                "only tests and benchmarks need qemu-system-x86");
        return failed ? ExitCode.SOFTWARE : ExitCode.OK;
    }

    private void checkHost() {
        String host = System.getProperty("os.name") + " " + System.getProperty("os.arch");
        String cores = ", " + Runtime.getRuntime().availableProcessors() + " cores";
        if (host.equals("Linux amd64")) {
            report(Verdict.OK, "Host", host + cores);
        } else {
            report(Verdict.NOTE, "Host", host + cores + "; only Linux on x86-64 is tested");
        }
    }

    private void checkPlatform(Home home) throws IOException {
        List<RunningPlatforms.Running> running = RunningPlatforms.in(home).all();
        try (Platform platform = program.startPlatform(home)) {
            report(
                    Verdict.OK,
                    "Home",
                    home.root() + (running.isEmpty() ? "" : "; running: " + RunningPlatforms.list(running)));
            platform.service(Shell.class);
            Bundle[] bundles = platform.context().getBundles();
            String idle = Stream.of(bundles)
                    .filter(bundle -> bundle.getState() != Bundle.ACTIVE)
                    .map(Bundle::getSymbolicName)
                    .collect(Collectors.joining(", "));
            if (idle.isEmpty()) {
                report(Verdict.OK, "Bundles", bundles.length + " active");
            } else {
                report(Verdict.FAIL, "Bundles", idle + " did not start; fix or delete the jar in " + home.deploy());
            }
            checkMachine(platform.service(Machines.class));
        }
    }

    /** Builds the board and powers it on, which takes guest memory and an engine. */
    private void checkMachine(Machines machines) {
        try {
            Machine machine = machines.create(ConfigNode.of("doctor")
                    .with(ConfigNode.of("uart").with(ConfigNode.of("0").with(ConfigNode.of("stdio")))));
            machine.pause();
            machine.powerOff();
            String engines = machines.types().stream()
                    .filter(type -> type.kind() == Kind.ENGINE)
                    .map(type -> type.info().name())
                    .collect(Collectors.joining(", "));
            report(Verdict.OK, "Machines", "one was built and powered on; engines: " + engines);
        } catch (BadInputException | MachineException e) {
            report(Verdict.FAIL, "Machines", CommandLines.describe(e));
        }
    }

    private void checkDemoGuest() {
        String source = System.getenv("BACKPLANE_DEBIAN");
        if (source != null) {
            report(Verdict.OK, "Demo guest", "Debian's packages come from " + source);
        } else {
            checkTool(
                    "Demo guest",
                    "apt-get",
                    "gets the kernel and busybox, if its sources are Debian's",
                    "set BACKPLANE_DEBIAN to a Debian mirror's URL, or to a folder of .deb files");
        }
    }

    private void checkTool(String subject, String tool, String use, String advice) {
        Stream.of(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
                .map(folder -> Path.of(folder, tool))
                .filter(Files::isExecutable)
                .findFirst()
                .ifPresentOrElse(
                        path -> report(Verdict.OK, subject, path + " " + use),
                        () -> report(Verdict.NOTE, subject, "no " + tool + ": " + advice));
    }

    private void report(Verdict verdict, String subject, String finding) {
        failed |= verdict == Verdict.FAIL;
        program.screen().printf("%-5s %-11s %s%n", verdict, subject, finding);
    }
}
