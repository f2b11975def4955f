package org.backplane.frontends.common;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.display.Sharing;
import org.jspecify.annotations.Nullable;

/** The port of a virtio-serial card on which spice-vdagent listens, and the driver behind it. */
final class DesktopPort {
    private static final String CARD = "virtio-serial";
    private static final String PORTS = "ports";
    private static final String NAME = "com.redhat.spice.0";

    private DesktopPort() {}

    /** Carries out {@code --clipboard} and {@code --drag-and-drop}, on the card that has the port or else the first. */
    static ConfigNode addTo(ConfigNode machine, MachineOptions options, UnaryOperator<ConfigNode> resolve) {
        if (options.clipboard == null && options.dragAndDrop == null) {
            return machine;
        }
        ConfigNode driver = resolve.apply(ConfigNode.of("spice-agent")
                .with("clipboard", mode("--clipboard", options.clipboard))
                .with("drag-and-drop", mode("--drag-and-drop", options.dragAndDrop)));
        List<ConfigNode> devices = new ArrayList<>(machine.children());
        ConfigNode card = devices.stream()
                .filter(device -> device.name().equals(CARD))
                .min(Comparator.comparing(device -> !portsOf(device).contains(NAME)))
                .orElseThrow(() -> new BadInputException(
                        "--clipboard and --drag-and-drop need the " + CARD + " card, so do not leave it out"));
        List<String> ports = Stream.concat(portsOf(card).stream(), Stream.of(NAME))
                .distinct()
                .toList();
        devices.set(
                devices.indexOf(card),
                card.with(PORTS, String.join("+", ports))
                        .with(ConfigNode.of(Integer.toString(ports.indexOf(NAME)))
                                .with("alias", "desktop")
                                .with(driver)));
        return new ConfigNode(machine.name(), machine.values(), devices);
    }

    private static String mode(String option, @Nullable String given) {
        return (given == null
                        ? Sharing.DISABLED
                        : Key.choice(option, "", Sharing.class).parse(given))
                .toString();
    }

    private static List<String> portsOf(ConfigNode card) {
        return List.of(card.values().getOrDefault(PORTS, "port0").split("\\+", -1));
    }
}
