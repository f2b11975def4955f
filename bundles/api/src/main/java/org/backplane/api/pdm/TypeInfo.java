package org.backplane.api.pdm;

import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.backplane.api.config.Key;

/** What a device type, a driver type or an engine says about itself. */
public final class TypeInfo {
    private static final Pattern NAME = Pattern.compile("[a-z][a-z0-9-]*");

    private final String name;
    private final String description;
    private final List<Key<?>> keys;
    private final Set<Trait> traits;

    private TypeInfo(String name, String description, List<Key<?>> keys, Set<Trait> traits) {
        this.name = name;
        this.description = description;
        this.keys = keys;
        this.traits = traits;
    }

    /**
     * A type with no keys and no traits.
     *
     * @param name what users type: lower-case letters, digits and hyphens
     * @param description one line for listings
     */
    public static TypeInfo of(String name, String description) {
        if (!NAME.matcher(name).matches()) {
            throw new IllegalArgumentException("a type's name must match " + NAME + ", and '" + name + "' does not");
        }
        return new TypeInfo(name, description, List.of(), Set.of());
    }

    public TypeInfo withKeys(Key<?>... keys) {
        return new TypeInfo(name, description, List.of(keys), traits);
    }

    public TypeInfo withTraits(Trait... traits) {
        return new TypeInfo(name, description, keys, Set.of(traits));
    }

    public String name() {
        return name;
    }

    public String description() {
        return description;
    }

    public List<Key<?>> keys() {
        return keys;
    }

    public Set<Trait> traits() {
        return traits;
    }
}
