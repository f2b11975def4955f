package org.backplane.frontends.common;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.SavedMachine;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.api.pdm.Trait;

/**
 * Carries out {@code --restore}. A saved machine's configuration names files and ports on the host, so one that another
 * user saved gets only the console, unless this user says {@code --trust}.
 */
final class Restoring {
    /** By device type, the keys that name what a machine boots. */
    private static final Map<String, Set<String>> BOOT_FILES = Map.of(
            "direct-boot",
            Set.of("kernel", "initrd"),
            "firmware",
            Set.of("image"),
            "flash",
            Set.of("image"),
            "fw-cfg",
            Set.of("vga-bios"));

    private final TypeCatalog catalog;
    private final MachineOptions options;
    private final Path file;

    /** @throws BadInputException if the options would change the hardware */
    Restoring(TypeCatalog catalog, MachineOptions options, String file) {
        List<String> hardware = options.hardwareOptions();
        if (!hardware.isEmpty()) {
            throw new BadInputException(
                    "a restored machine's hardware comes from its file, so --restore does not go with "
                            + String.join(" or ", hardware));
        }
        if (file.isEmpty()) {
            throw new BadInputException("--restore needs the name of a file that vm:save wrote");
        }
        this.catalog = catalog;
        this.options = options;
        this.file = catalog.directory().resolve(file);
    }

    /** The machine, paused. Its configuration passes through {@code change} last. */
    Machine restore(UnaryOperator<ConfigNode> change) {
        try (SavedMachine saved = catalog.machines().open(file)) {
            ConfigNode config = options.trust || saved.isOwn() ? saved.config() : confine(saved.config());
            if (options.display != null) {
                config = options.display().applyTo(config, driver -> catalog.resolve(Kind.DRIVER, driver));
            }
            return saved.restore(
                    change.apply(options.applyTo(options.temporary ? Drives.madeTemporary(config) : config)));
        }
    }

    private ConfigNode confine(ConfigNode root) {
        ConfigNode unwatched = new DisplayOption.None().applyTo(root, UnaryOperator.identity());
        List<ConfigNode> devices =
                unwatched.children().stream().map(Restoring::withoutBootFiles).toList();
        List<String> uses = new ArrayList<>();
        for (ConfigNode device : devices) {
            if (device.name().equals("chain-rule") || namesPath(device)) {
                uses.add(asOption(device));
            }
            device.children().stream()
                    .flatMap(lun -> lun.children().stream())
                    .filter(driver -> !isHarmless(driver))
                    .forEach(driver -> uses.add(asOption(driver)));
        }
        if (!uses.isEmpty()) {
            throw new BadInputException(
                    "cannot restore %s: it was not saved by this user, and would use on this host: %s. Add --trust to allow that"
                            .formatted(file, String.join("; ", uses)));
        }
        return new ConfigNode(root.name(), root.values(), devices);
    }

    /** The console, and what every machine gets anyway. */
    private boolean isHarmless(ConfigNode driver) {
        return driver.name().equals("stdio")
                || driver.name().equals(AgentPort.DRIVER)
                || (driver.values().isEmpty()
                        && catalog.types(Kind.DRIVER).stream()
                                .anyMatch(type -> type.name().equals(driver.name())
                                        && type.traits().contains(Trait.AUTO_ATTACH)));
    }

    /** Nearly every machine names these, and needs them only to reboot, if at all. */
    private static ConfigNode withoutBootFiles(ConfigNode device) {
        Map<String, String> values = new LinkedHashMap<>(device.values());
        values.keySet().removeAll(BOOT_FILES.getOrDefault(device.name(), Set.of()));
        return new ConfigNode(device.name(), values, device.children());
    }

    /** An unknown type, or a value that does not parse, is refused when the machine is built. */
    private boolean namesPath(ConfigNode device) {
        return catalog.types(Kind.DEVICE).stream()
                .filter(type -> type.name().equals(device.name()))
                .flatMap(type -> type.keys().stream())
                .anyMatch(key -> isPath(key, device));
    }

    private static boolean isPath(Key<?> key, ConfigNode device) {
        String text = device.values().get(key.name());
        try {
            return text != null && key.parse(text) instanceof Path;
        } catch (BadInputException e) {
            return false;
        }
    }

    /** Control characters could hide a part of what the user is asked to allow. */
    private static String asOption(ConfigNode node) {
        StringBuilder option = new StringBuilder(node.name());
        node.values()
                .forEach((key, value) ->
                        option.append(',').append(key).append('=').append(value));
        return option.toString().replaceAll("[\\p{Cc}\\p{Cf}]", "?");
    }
}
