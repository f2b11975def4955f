package org.backplane.frontends.common;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.api.pdm.TypeInfo;

/** What a machine gets unasked: a screen, guest integration, a balloon, and randomness of their own for its forks. */
final class DefaultDevices {
    private static final String PCI = "pci";

    private static final String BALLOON = "virtio-balloon";

    /** VirtualBox's cards are in its slots. It has nothing in the high ones, and users' cards fill the low ones first. */
    private static final List<ConfigNode> ALL = List.of(
            ConfigNode.of(DisplayOption.CARD).with(PCI, "02"),
            ConfigNode.of(Shares.CARD).with(PCI, "04"),
            AgentPort.defaultCard().with(PCI, "1c"),
            ConfigNode.of(BALLOON).with(PCI, "1d"),
            ConfigNode.of("virtio-rng").with(PCI, "1e"),
            ConfigNode.of("vmgenid"));

    private DefaultDevices() {}

    /**
     * Those that a machine has not named, of the types that are installed.
     *
     * @throws BadInputException if {@code unwanted} names something else
     */
    static List<ConfigNode> missingFrom(ConfigNode machine, List<String> unwanted, TypeCatalog catalog) {
        List<String> names = ALL.stream().map(ConfigNode::name).toList();
        for (String name : unwanted) {
            if (!names.contains(name)) {
                throw BadInputException.unknown("default device", name, names);
            }
        }
        List<String> installed =
                catalog.types(Kind.DEVICE).stream().map(TypeInfo::name).toList();
        List<String> named = machine.children().stream().map(ConfigNode::name).toList();
        return ALL.stream()
                .filter(device -> installed.contains(device.name()))
                .filter(device -> !named.contains(device.name()) && !unwanted.contains(device.name()))
                .filter(device -> !device.name().equals(BALLOON) || !hasOtherBalloon(machine))
                .map(device -> isSlotTaken(device, machine) ? withoutSlot(device) : device)
                .map(device -> device.name().equals(Shares.CARD) && unwanted.contains(BALLOON)
                        ? device.with("balloon", "on")
                        : device)
                .toList();
    }

    private static boolean hasOtherBalloon(ConfigNode machine) {
        Key<Boolean> balloon = Key.flag("balloon", "the card is the machine's balloon");
        return machine.children().stream()
                .filter(device -> device.name().equals(Shares.CARD))
                .anyMatch(card -> balloon.parse(card.values().getOrDefault(balloon.name(), "off")));
    }

    private static ConfigNode withoutSlot(ConfigNode device) {
        Map<String, String> values = new LinkedHashMap<>(device.values());
        values.remove(PCI);
        return new ConfigNode(device.name(), values, device.children());
    }

    private static boolean isSlotTaken(ConfigNode device, ConfigNode machine) {
        String slot = device.values().get(PCI);
        if (slot == null) {
            return false;
        }
        Pattern spellings = Pattern.compile("(?i)(0x|00:)?0?" + slot.replaceFirst("^0", "") + "(\\.\\d)?");
        return machine.children().stream()
                .anyMatch(other ->
                        spellings.matcher(other.values().getOrDefault(PCI, "")).matches());
    }
}
