package org.backplane.api.state;

import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Stored state, which refers to no class of the bundle that it came from. A value is a {@code Boolean}, a {@code Long}
 * (any whole number), a {@code String} (also an enum's constant), a {@code byte[]}, a {@code StateTree}, or a
 * {@code List} of these. Null is stored as {@link #NULL}, and a state's version, unless it is 1, as the field
 * {@code #version}.
 */
public final class StateTree {
    public static final StateTree EMPTY = new StateTree(Map.of());

    /** Stands for a field or an element that was null. */
    public static final StateTree NULL = new StateTree(Map.of("#null", true));

    private final Map<String, Object> fields;

    public StateTree(Map<String, ?> fields) {
        this.fields = Collections.unmodifiableMap(new TreeMap<>(fields));
    }

    /** The fields, in the order of their names. */
    public Map<String, Object> fields() {
        return fields;
    }

    /**
     * A field's value.
     *
     * @throws IllegalArgumentException if there is no such field of that type
     */
    public <T> T get(String name, Class<T> type) {
        Object value = fields.get(name);
        if (!type.isInstance(value)) {
            throw new IllegalArgumentException("the stored state has no " + type.getSimpleName() + " '" + name + "'");
        }
        return type.cast(value);
    }

    public StateTree with(String name, Object value) {
        Map<String, Object> changed = new TreeMap<>(fields);
        changed.put(name, value);
        return new StateTree(changed);
    }

    public StateTree without(String name) {
        Map<String, Object> changed = new TreeMap<>(fields);
        changed.remove(name);
        return new StateTree(changed);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof StateTree tree && comparable(this).equals(comparable(tree));
    }

    @Override
    public int hashCode() {
        return comparable(this).hashCode();
    }

    @Override
    public String toString() {
        return comparable(this).toString();
    }

    /** The same value made of things that compare and print by content, which byte arrays do not. */
    private static Object comparable(Object value) {
        return switch (value) {
            case byte[] bytes -> Map.entry("bytes", HexFormat.of().formatHex(bytes));
            case List<?> list -> list.stream().map(StateTree::comparable).toList();
            case StateTree tree -> {
                Map<String, Object> copy = new TreeMap<>();
                tree.fields.forEach((name, field) -> copy.put(name, comparable(field)));
                yield copy;
            }
            default -> value;
        };
    }
}
