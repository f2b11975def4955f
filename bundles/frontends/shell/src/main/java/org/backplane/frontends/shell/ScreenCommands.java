package org.backplane.frontends.shell;

import java.io.IOException;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.display.Area;
import org.backplane.api.display.Screen;
import org.backplane.api.display.Seat;
import org.backplane.api.display.VisibleRegions;
import org.backplane.api.machine.MachineException;
import org.backplane.frontends.common.MonitorLayout;
import org.backplane.frontends.common.Screenshot;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of the scope {@code vm} that look at a machine's screen, or change it. */
final class ScreenCommands {
    private final Invocation call;

    ScreenCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Write what a machine's monitors show to a PNG file.")
    void screenshot(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "FILE.png", description = "The file to write or replace.") String file,
            @Option(names = "--monitor", paramLabel = "N", description = "Only this monitor. The first is 0.") @Nullable
                    Integer monitor)
            throws IOException {
        Screenshot all = Screenshot.of(call.machine(vm));
        (monitor == null ? all : all.monitor(monitor))
                .write(call.session().currentDir().resolve(file));
    }

    @Command(description = "Ask the guest for another screen size, or for several monitors.")
    void resize(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(
                            index = "1..*",
                            arity = "1..*",
                            paramLabel = "SIZE",
                            description = "WIDTH HEIGHT, or WIDTHxHEIGHT[+X+Y] for each monitor.")
                    List<String> sizes) {
        List<Area> monitors = MonitorLayout.parse(sizes);
        Screen screen = Seat.at(call.machine(vm)).screen();
        if (monitors.size() > screen.monitorCount()) {
            throw new BadInputException(
                    "the card of %s has only %d of %d monitors; start it with --device vga,monitors=%3$d"
                            .formatted(vm, screen.monitorCount(), monitors.size()));
        }
        if (!screen.resize(monitors)) {
            throw new MachineException(vm + " has no driver that takes a size from the host; in Linux, load vboxvideo");
        }
    }

    @Command(description = "Ask the guest to report its windows, so that only they are shown; or show all again.")
    void seamless(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "on|off", description = "Whether only the windows are shown.") String mode) {
        boolean on = Key.flag("the mode", "").parse(mode);
        boolean heard = false;
        for (VisibleRegions windows : call.machine(vm).offers().of(VisibleRegions.class)) {
            heard |= windows.requestSeamless(on);
        }
        if (on && !heard) {
            throw new MachineException(vm + " runs no program that reports its windows through the vmmdev card");
        }
    }
}
