package org.backplane.frontends.common;

import java.util.List;
import java.util.regex.Pattern;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.api.pdm.TypeInfo;

/** What a machine gets unasked, so that ballooning works and its forks have randomness of their own. */
final class DefaultDevices {
    private static final String PCI = "pci";

    /** VirtualBox has nothing in these slots, and users' cards fill the low ones first. The demo guest knows them. */
    private static final List<ConfigNode> ALL = List.of(
            ConfigNode.of("virtio-balloon").with(PCI, "1d"),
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
                .map(device -> isSlotTaken(device, machine) ? ConfigNode.of(device.name()) : device)
                .toList();
    }

    private static boolean isSlotTaken(ConfigNode device, ConfigNode machine) {
        String slot = device.values().get(PCI);
        if (slot == null) {
            return false;
        }
        Pattern spellings = Pattern.compile("(?i)(0x|00:)?" + slot + "(\\.\\d)?");
        return machine.children().stream()
                .anyMatch(other ->
                        spellings.matcher(other.values().getOrDefault(PCI, "")).matches());
    }
}
