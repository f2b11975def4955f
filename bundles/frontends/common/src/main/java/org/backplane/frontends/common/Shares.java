package org.backplane.frontends.common;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;

/** Turns the values of {@code --share} into drivers on the VMMDev card. */
public final class Shares {
    /** The type of the service, and the alias of the chain in which the folders hang below it. */
    public static final String CHAIN = "shared-folders";

    /** The type of the driver that stands for one share. */
    public static final String FOLDER = "folder";

    public static final int MAX_COUNT = 64;

    static final String CARD = "vmmdev";

    private Shares() {}

    /** The driver for {@code NAME=DIR[,KEY=VALUE…]}. */
    public static ConfigNode folder(String option) {
        if (!option.matches("(?s)[^=,]+=([^,]|,,).*")) {
            throw new BadInputException("a share is NAME=DIR, such as src=., not '" + option + "'");
        }
        ConfigNode words = ConfigNode.parse(option);
        String[] nameAndPath = words.name().split("=", 2);
        Map<String, String> settings = new LinkedHashMap<>(words.values());
        settings.putIfAbsent("automount", "on");
        return new ConfigNode(FOLDER, settings, List.of())
                .with("name", nameAndPath[0])
                .with("path", nameAndPath[1]);
    }

    /** The machine with these shares, whose drivers pass through {@code resolver}. */
    static ConfigNode addTo(ConfigNode machine, List<String> options, UnaryOperator<ConfigNode> resolver) {
        if (options.isEmpty()) {
            return machine;
        }
        if (options.size() > MAX_COUNT) {
            throw new BadInputException("a machine can have %d shares, not %d".formatted(MAX_COUNT, options.size()));
        }
        ConfigNode card = machine.children().stream()
                .filter(device -> device.name().equals(CARD))
                .findFirst()
                .orElseThrow(() -> new BadInputException("--share needs the vmmdev card, which this machine lacks"));
        ConfigNode lun = ConfigNode.of("0").with("alias", CHAIN).with(ConfigNode.of(CHAIN));
        Set<String> names = new HashSet<>();
        for (String option : options) {
            ConfigNode folder = folder(option);
            String name = folder.values().getOrDefault("name", "");
            if (!names.add(name.toLowerCase(Locale.ROOT))) {
                throw new BadInputException("two shares are named '" + name + "'; give each a name of its own");
            }
            lun = lun.with(resolver.apply(folder));
        }
        List<ConfigNode> devices = new ArrayList<>(machine.children());
        devices.set(devices.indexOf(card), card.with(lun));
        return new ConfigNode(machine.name(), machine.values(), devices);
    }

    static boolean areIn(ConfigNode node) {
        return node.children().stream().anyMatch(child -> child.name().equals(FOLDER) || areIn(child));
    }
}
