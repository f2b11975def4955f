package org.backplane.frontends.shell;

import java.io.PrintStream;
import java.util.function.Supplier;
import org.apache.felix.service.command.CommandSession;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.memory.MemoryManager;
import org.backplane.frontends.common.TypeCatalog;

/** What one run of a command works with. */
record Invocation(
        Machines machines,
        MemoryManager memory,
        Supplier<DemoGuests> guests,
        CommandSession session,
        PrintStream out,
        PrintStream err) {
    Machine machine(String name) {
        return machines.get(name);
    }

    TypeCatalog catalog() {
        return new TypeCatalog(machines, session.currentDir());
    }
}
