package org.backplane.frontends.common;

import java.net.InetSocketAddress;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.backplane.api.config.Addresses;
import org.backplane.api.display.VncServer;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;

/**
 * Lets a user see the machines that a {@link MachineFactory} starts.
 *
 * @param console asked only for a machine with {@code --display web}
 * @param tell takes a line that says where to look, which may hold a password or a token
 */
public record Viewers(Supplier<WebConsole> console, Consumer<String> tell) {
    static final Viewers NONE = new Viewers(
            () -> {
                throw new MachineException("the web console cannot be started from here; use web:start");
            },
            _ -> {});

    void open(Machine machine, DisplayOption display) {
        if (display instanceof DisplayOption.Web(InetSocketAddress address)) {
            tell.accept("web console at " + console.get().start(address));
        }
        announce(machine);
    }

    /** Says where a machine's VNC servers listen, and the passwords that they have drawn. */
    public void announce(Machine machine) {
        for (VncServer server : machine.offers().of(VncServer.class)) {
            server.address().ifPresent(address -> {
                tell.accept("VNC at " + Addresses.format(address));
                server.randomPassword().ifPresent(password -> tell.accept("VNC password: " + password));
            });
        }
    }
}
