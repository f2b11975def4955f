package org.backplane.frontends.common;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.TypeReport.Kind;

/** The port of a virtio-serial card on which qemu-guest-agent listens, and the driver behind it. */
final class AgentPort {
    static final String DRIVER = "guest-agent";

    private static final String CARD = "virtio-serial";
    private static final String PORTS = "ports";
    private static final String NAME = "org.qemu.guest_agent.0";

    private AgentPort() {}

    static ConfigNode defaultCard() {
        return ConfigNode.of(CARD).with(PORTS, NAME);
    }

    static boolean hasDriver(TypeCatalog catalog) {
        return catalog.types(Kind.DRIVER).stream().anyMatch(type -> type.name().equals(DRIVER));
    }

    /** Hangs the driver from the first port of that name, on the default card or on the user's own. */
    static ConfigNode connect(ConfigNode machine) {
        List<ConfigNode> devices = new ArrayList<>(machine.children());
        for (int index = 0; index < devices.size(); index++) {
            ConfigNode device = devices.get(index);
            int port = List.of(device.values().getOrDefault(PORTS, "").split("\\+"))
                    .indexOf(NAME);
            if (device.name().equals(CARD) && port >= 0) {
                devices.set(
                        index,
                        device.with(ConfigNode.of(Integer.toString(port))
                                .with("alias", "agent")
                                .with(ConfigNode.of(DRIVER))));
                break;
            }
        }
        return new ConfigNode(machine.name(), machine.values(), devices);
    }

    static ConfigNode withoutTimeSync(ConfigNode machine) {
        return withoutTimeSync(machine, 3);
    }

    private static ConfigNode withoutTimeSync(ConfigNode node, int levelsAboveDrivers) {
        if (levelsAboveDrivers == 0) {
            return node.name().equals(DRIVER) ? node.with("time-sync", "off") : node;
        }
        return new ConfigNode(
                node.name(),
                node.values(),
                node.children().stream()
                        .map(child -> withoutTimeSync(child, levelsAboveDrivers - 1))
                        .toList());
    }
}
