package org.backplane.api.config;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The settings of one instance, checked against the keys that its type declares. */
public final class Config {
    private final Map<String, String> values;

    private Config(Map<String, String> values) {
        this.values = values;
    }

    /**
     * Checks values against keys.
     *
     * @param owner whose settings these are, for errors
     * @throws BadInputException if a key is unknown, a required one is missing, or a value does not parse
     */
    public static Config check(String owner, List<Key<?>> keys, Map<String, String> values) {
        List<String> names = keys.stream().map(Key::name).toList();
        try {
            for (String name : values.keySet()) {
                if (!names.contains(name)) {
                    throw BadInputException.unknown("key", name, names);
                }
            }
            for (Key<?> key : keys) {
                String text = values.get(key.name());
                if (text != null) {
                    key.parse(text);
                } else if (key.required()) {
                    throw new BadInputException("needs the key '" + key.name() + "' (" + key.description() + ")");
                }
            }
        } catch (BadInputException e) {
            throw new BadInputException(owner + ": " + e.getMessage(), e);
        }
        return new Config(Map.copyOf(values));
    }

    /** The value of a key that is required or has a default. */
    public <T> T get(Key<T> key) {
        return find(key).orElseThrow(() -> new IllegalArgumentException(key.name() + " has no default; use find"));
    }

    /** The value that was given, or else the key's default, if it has one. */
    public <T> Optional<T> find(Key<T> key) {
        return Optional.ofNullable(values.get(key.name())).or(key::defaultText).map(key::parse);
    }
}
