package org.backplane.api.config;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A node of the configuration tree. What its name means depends on its depth:
 *
 * <pre>
 * default  memory=512M          a machine, by its name
 *   uart   port=0x3f8 irq=4     its devices, by their types
 *     0    alias=serial0        a device's LUNs, by their numbers
 *       tee  file=log.txt       a LUN's drivers, by their types, from the top of the chain down
 *       stdio
 * </pre>
 */
public record ConfigNode(String name, Map<String, String> values, List<ConfigNode> children) {
    public ConfigNode {
        values = Collections.unmodifiableMap(new LinkedHashMap<>(values));
        children = List.copyOf(children);
    }

    public static ConfigNode of(String name) {
        return new ConfigNode(name, Map.of(), List.of());
    }

    /** Reads {@code NAME[,KEY=VALUE…]}, the form of command line options. A doubled comma stands for a comma. */
    public static ConfigNode parse(String option) {
        return parse(option, Set.of());
    }

    /** Like {@link #parse(String)}, but some keys may be given several times. Their values are joined by {@code +}. */
    public static ConfigNode parse(String option, Set<String> repeatable) {
        List<String> words = Arrays.stream(option.replace(",,", "\0").split(",", -1))
                .map(word -> word.replace('\0', ','))
                .toList();
        return of(words.getFirst()).withSettings(words.subList(1, words.size()), repeatable);
    }

    /** This node with a value added or replaced. */
    public ConfigNode with(String key, String value) {
        Map<String, String> changed = new LinkedHashMap<>(values);
        changed.put(key, value);
        return new ConfigNode(name, changed, children);
    }

    /** This node with more children after those it has. */
    public ConfigNode with(ConfigNode... more) {
        return new ConfigNode(
                name, values, Stream.concat(children.stream(), Stream.of(more)).toList());
    }

    /**
     * This node with values from words of the form {@code KEY=VALUE}, or {@code KEY} alone for a flag.
     *
     * @throws BadInputException if a key is given twice
     */
    public ConfigNode withSettings(List<String> settings) {
        return withSettings(settings, Set.of());
    }

    private ConfigNode withSettings(List<String> settings, Set<String> repeatable) {
        Map<String, String> changed = new LinkedHashMap<>(values);
        for (String setting : settings) {
            String[] pair = setting.split("=", 2);
            String value = pair.length == 2 ? pair[1] : "";
            if (repeatable.contains(pair[0])) {
                changed.merge(pair[0], value, (earlier, _) -> earlier + "+" + value);
            } else if (changed.put(pair[0], value) != null) {
                throw new BadInputException(name + ": the key '" + pair[0] + "' is given twice");
            }
        }
        return new ConfigNode(name, changed, children);
    }
}
