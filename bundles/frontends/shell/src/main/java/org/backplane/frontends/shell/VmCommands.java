package org.backplane.frontends.shell;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import org.backplane.api.config.Sizes;
import org.backplane.frontends.common.MachineFactory;
import org.backplane.frontends.common.MachineOptions;
import org.backplane.frontends.common.ProgressBar;
import org.backplane.frontends.shell.Views.MachineView;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The scope {@code vm}. */
final class VmCommands {
    static final String VM = "The machine's name.";

    private final Invocation call;

    VmCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "List the machines.")
    void list(@Mixin Format format) {
        format.printTable(
                call.out(),
                call.machines().list().stream().map(MachineView::of).toList(),
                List.of("NAME", "STATUS", "MEMORY", "RESIDENT", "UPTIME", ""),
                vm -> List.of(
                        vm.name(), vm.status(), Sizes.format(vm.memoryBytes()), resident(vm), uptime(vm), why(vm)));
    }

    @Command(description = "Start a machine, from the options of 'backplane run'.", sortOptions = false)
    void start(@Mixin MachineOptions options) throws IOException, InterruptedException {
        ProgressBar progress = new ProgressBar(call.err(), () -> false);
        MachineFactory factory = new MachineFactory(
                call.machines(), call.guests(), call.session().currentDir(), progress);
        call.out().println(factory.showingTo(call.viewers()).start(options).name());
    }

    @Command(description = "Show a machine's status and settings.")
    void info(@Parameters(paramLabel = "VM", description = VM) String vm, @Mixin Format format) {
        MachineView machine = MachineView.of(call.machine(vm));
        format.print(call.out(), machine, () -> {
            Table table = new Table()
                    .row("name", machine.name())
                    .row("status", machine.status() + " " + why(machine))
                    .row("uptime", uptime(machine))
                    .row("resident", resident(machine));
            machine.settings().forEach(table::row);
            return table.toString();
        });
    }

    @Command(description = "Stop a machine's CPUs and its clock.")
    void pause(@Parameters(paramLabel = "VM", description = VM) String vm) {
        call.machine(vm).pause();
    }

    @Command(description = "Let a paused machine go on.")
    void resume(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Option(
                            names = "--force",
                            description = "Even if its migration is in doubt. The other side must not have it.")
                    boolean force) {
        if (force) {
            call.machine(vm).reclaim();
        } else {
            call.machine(vm).resume();
        }
    }

    @Command(description = "Press a machine's reset button.")
    void reset(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Option(names = "--soft", description = "Reset only the CPUs. RAM and the devices' state stay.")
                    boolean soft) {
        if (soft) {
            call.machine(vm).softReset();
        } else {
            call.machine(vm).reset();
        }
    }

    @Command(description = "Press a machine's power button, which asks the guest to shut down.")
    void shutdown(@Parameters(paramLabel = "VM", description = VM) String vm) {
        call.machine(vm).shutdown();
    }

    @Command(description = "Pull a machine's plug.")
    void poweroff(@Parameters(paramLabel = "VM", description = VM) String vm) {
        call.machine(vm).powerOff();
    }

    @Command(description = "Write a machine to a file, for --restore. The machine goes on.")
    void save(
            @Parameters(paramLabel = "VM", description = VM) String vm,
            @Parameters(paramLabel = "FILE", description = "The file to write or replace.") String file) {
        call.machine(vm).save(call.session().currentDir().resolve(file));
    }

    @Command(description = "Connect to a machine's console. Ctrl-A c comes back.")
    void console(@Parameters(paramLabel = "VM", description = VM) String vm) {
        call.session().put(GogoSession.CONSOLE_REQUEST, call.machine(vm).name());
    }

    private static String why(MachineView machine) {
        return machine.pauseReason() == null ? "" : "(" + machine.pauseReason() + ")";
    }

    private static String resident(MachineView machine) {
        return Math.ceilDiv(machine.residentBytes(), 1 << 20) + "M";
    }

    private static String uptime(MachineView machine) {
        return String.format(Locale.ROOT, "%.1fs", machine.uptimeSeconds());
    }
}
