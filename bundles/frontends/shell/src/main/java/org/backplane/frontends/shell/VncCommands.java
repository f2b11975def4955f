package org.backplane.frontends.shell;

import java.net.InetSocketAddress;
import java.util.List;
import org.backplane.api.config.Addresses;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.display.VncServer;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.frontends.common.Viewers;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The command of the scope {@code vm} that starts and stops a running machine's VNC server. */
final class VncCommands {
    private static final String CHAIN = "display0";
    private static final String DRIVER = "vnc";

    private final Invocation call;

    VncCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Start or stop a machine's VNC server, or say where it listens.")
    void vnc(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(
                            index = "1",
                            arity = "0..1",
                            paramLabel = "[HOST:]PORT|off",
                            description = "Where to listen. Port 0 is any free one.")
                    @Nullable
                    String address,
            @Parameters(index = "2..*", paramLabel = "KEY=VALUE", description = "password-file=FILE, or view-only.")
                    @Nullable
                    List<String> settings) {
        Machine machine = call.machine(vm);
        boolean hasServer = !machine.offers().of(VncServer.class).isEmpty();
        if (address != null && !address.equals("off")) {
            if (hasServer) {
                throw new MachineException("%s has a VNC server already; stop it with vm:vnc %1$s off".formatted(vm));
            }
            machine.replace(CHAIN, driver(Addresses.parse(address), settings == null ? List.of() : settings));
        } else if (!hasServer) {
            throw new MachineException("%s has no VNC server; start one with vm:vnc %1$s PORT".formatted(vm));
        } else if (address != null) {
            machine.remove(CHAIN, DRIVER);
        }
        new Viewers(call.console(), call.out()::println).announce(machine);
    }

    private ConfigNode driver(InetSocketAddress address, List<String> settings) {
        ConfigNode driver = ConfigNode.of(DRIVER)
                .withSettings(settings)
                .with("host", address.getHostString())
                .with("port", Integer.toString(address.getPort()));
        return call.catalog().resolve(Kind.DRIVER, driver);
    }
}
