package org.backplane.core.machine;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.core.gmm.MemorySettings;

/** What the root of a machine's configuration says. */
record MachineSettings(
        String name,
        MemorySettings memory,
        int cpus,
        String engine,
        Map<String, String> engineSettings,
        String board,
        boolean noReboot) {
    static final String AUTO = "auto";
    static final String NONE = "none";

    private static final String ENGINE_PREFIX = "engine.";
    private static final Key<Long> CPUS =
            Key.number("cpus", "the number of CPUs", 1, 64).orElse("1");
    private static final Key<String> ENGINE =
            Key.text("engine", "what runs the CPUs").orElse(AUTO);
    private static final Key<String> BOARD = Key.text("board", "the main board").orElse("pc");
    private static final Key<Boolean> NO_REBOOT = Key.flag("no-reboot", "a guest's reboot ends the machine");

    static MachineSettings of(ConfigNode root) {
        if (root.name().isBlank() || root.name().chars().anyMatch(Character::isISOControl)) {
            throw new BadInputException("a machine's name must be one line of text, and not empty");
        }
        Map<String, String> own = new LinkedHashMap<>();
        Map<String, String> engineSettings = new LinkedHashMap<>();
        root.values().forEach((key, value) -> {
            if (key.startsWith(ENGINE_PREFIX)) {
                engineSettings.put(key.substring(ENGINE_PREFIX.length()), value);
            } else {
                own.put(key, value);
            }
        });
        List<Key<?>> keys = new ArrayList<>(MemorySettings.KEYS);
        keys.addAll(List.of(CPUS, ENGINE, BOARD, NO_REBOOT));
        Config config = Config.check("machine " + root.name(), keys, own);
        return new MachineSettings(
                root.name(),
                MemorySettings.of(config),
                config.get(CPUS).intValue(),
                config.get(ENGINE),
                engineSettings,
                config.get(BOARD),
                config.get(NO_REBOOT));
    }

    /** The root with every key's value, and the engine that was chosen. */
    ConfigNode toNode(String chosenEngine, List<ConfigNode> children) {
        Map<String, String> values = new LinkedHashMap<>(memory.values());
        values.put(CPUS.name(), Integer.toString(cpus));
        values.put(ENGINE.name(), chosenEngine);
        engineSettings.forEach((key, value) -> values.put(ENGINE_PREFIX + key, value));
        values.put(BOARD.name(), board);
        values.put(NO_REBOOT.name(), noReboot ? "on" : "off");
        return new ConfigNode(name, values, children);
    }
}
