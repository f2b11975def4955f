package org.backplane.frontends.common;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.backplane.api.config.Addresses;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;

/** What {@code --display} says. VNC is a driver below the graphics card; the web console belongs to the platform. */
sealed interface DisplayOption {
    String CARD = "vga";
    String CHAIN = "display0";
    String VNC = "vnc";

    record None() implements DisplayOption {}

    record Vnc(ConfigNode driver) implements DisplayOption {}

    record Web(InetSocketAddress address) implements DisplayOption {}

    static DisplayOption parse(String option) {
        ConfigNode words = ConfigNode.parse(option);
        String[] parts = words.name().split(":", 2);
        if (option.equals("none")) {
            return new None();
        }
        if (parts.length == 2 && parts[0].equals(VNC)) {
            return new Vnc(vnc(parts[1], words.values()));
        }
        if (parts.length == 2 && parts[0].equals("web") && words.values().isEmpty()) {
            return new Web(Addresses.parse(parts[1]));
        }
        throw new BadInputException("--display takes none, vnc:[HOST:]PORT[,KEY=VALUE...] or web:[HOST:]PORT");
    }

    private static ConfigNode vnc(String text, Map<String, String> keys) {
        InetSocketAddress address = Addresses.parse(text);
        if (keys.containsKey("host") || keys.containsKey("port")) {
            throw new BadInputException("--display takes its address as vnc:HOST:PORT, and not as keys");
        }
        return new ConfigNode(VNC, keys, List.of())
                .with("host", address.getHostString())
                .with("port", Integer.toString(address.getPort()));
    }

    /**
     * The machine with this display, in place of a VNC server that it has.
     *
     * @throws BadInputException if VNC is asked of a machine without a graphics card
     */
    default ConfigNode applyTo(ConfigNode machine, UnaryOperator<ConfigNode> resolve) {
        List<ConfigNode> devices = new ArrayList<>(machine.children());
        devices.replaceAll(
                device -> device.name().equals(CARD) ? withChildren(device, DisplayOption::withoutVnc) : device);
        int card = devices.stream().map(ConfigNode::name).toList().indexOf(CARD);
        if (card >= 0 && devices.get(card).children().isEmpty()) {
            devices.set(card, devices.get(card).with(ConfigNode.of("0").with("alias", CHAIN)));
        }
        if (this instanceof Vnc(ConfigNode driver)) {
            if (card < 0) {
                throw new BadInputException("--display vnc needs the " + CARD + " card, which this machine lacks");
            }
            devices.set(card, withChildren(devices.get(card), chain -> chain.with(resolve.apply(driver))));
        }
        return new ConfigNode(machine.name(), machine.values(), devices);
    }

    private static ConfigNode withoutVnc(ConfigNode chain) {
        return new ConfigNode(
                chain.name(),
                chain.values(),
                chain.children().stream()
                        .filter(driver -> !driver.name().equals(VNC))
                        .toList());
    }

    private static ConfigNode withChildren(ConfigNode node, UnaryOperator<ConfigNode> change) {
        return new ConfigNode(
                node.name(), node.values(), node.children().stream().map(change).toList());
    }
}
