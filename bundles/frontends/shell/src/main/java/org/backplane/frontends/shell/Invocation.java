package org.backplane.frontends.shell;

import java.io.PrintStream;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.apache.felix.service.command.CommandSession;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.memory.MemoryManager;
import org.backplane.frontends.common.TypeCatalog;
import org.backplane.frontends.common.Viewers;
import org.backplane.frontends.common.WebConsole;

/** What one run of a command works with. */
record Invocation(
        Machines machines,
        MemoryManager memory,
        Supplier<DemoGuests> guests,
        Supplier<WebConsole> console,
        CommandSession session,
        PrintStream out,
        PrintStream err) {
    Machine machine(String name) {
        return machines.get(name);
    }

    /** A path that the user gave, seen from where the shell was started. */
    Path onHost(String path) {
        if (path.isEmpty()) {
            throw new BadInputException("a path on the host cannot be empty");
        }
        return session.currentDir().resolve(path);
    }

    Viewers viewers() {
        return new Viewers(console, line -> err.println("backplane: " + line));
    }

    TypeCatalog catalog() {
        return new TypeCatalog(machines, session.currentDir());
    }
}
