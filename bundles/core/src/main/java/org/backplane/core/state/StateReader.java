package org.backplane.core.state;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;
import org.backplane.api.state.StateTree;
import org.backplane.api.state.SurvivesReset;
import org.jspecify.annotations.Nullable;

/** Fills state from a {@link StateTree}, which it distrusts. Every method throws {@link StateException} at a misfit. */
public final class StateReader {
    private final boolean resetting;

    private StateReader(boolean resetting) {
        this.resetting = resetting;
    }

    /** Migrates stored state to the version of {@code state}, and fills that. */
    public static void load(State state, StateTree stored) {
        new StateReader(false).fill(state, stored, "state");
    }

    /** Like {@link #load}, but leaves alone what {@link SurvivesReset}. */
    public static void reset(State state, StateTree initial) {
        new StateReader(true).fill(state, initial, "state");
    }

    /** Makes a new value, which is not null, from what {@link StateWriter#store} gave. */
    public static <T> T create(Class<T> type, Object stored, String path) {
        Object value = new StateReader(false).read(type, stored, null, path);
        if (value == null) {
            throw misfit(path, stored, type);
        }
        @SuppressWarnings("unchecked") // Class.cast would refuse the box of a primitive type.
        T typed = (T) value;
        return typed;
    }

    private void fill(State state, StateTree stored, String path) {
        StateTree current = migrate(state, stored, path);
        for (Field field : StateTypes.fields(state.getClass())) {
            Object value = current.fields().get(field.getName());
            if (value != null && !(resetting && field.isAnnotationPresent(SurvivesReset.class))) {
                fillField(state, field, value, path + "." + field.getName());
            }
        }
        try {
            state.validate();
        } catch (IllegalArgumentException e) {
            throw new StateException(path + ": " + e.getMessage(), e);
        }
    }

    private static StateTree migrate(State state, StateTree stored, String path) {
        long version = expect(Long.class, stored.fields().getOrDefault(StateTypes.VERSION, 1L), path, int.class);
        if (version < 1 || version > state.version()) {
            throw new StateException("%s is stored at version %d, and this code reads up to %d"
                    .formatted(path, version, state.version()));
        }
        StateTree current = stored.without(StateTypes.VERSION);
        for (int step = (int) version; step < state.version(); step++) {
            current = state.migrate(step, current);
        }
        return current;
    }

    @SuppressWarnings("ReferenceEquality") // Whether the very object was filled is the question.
    private void fillField(State state, Field field, Object stored, String path) {
        boolean isFinal = Modifier.isFinal(field.getModifiers());
        Object present = isFinal || !field.getType().isPrimitive() ? StateTypes.valueOf(field, state) : null;
        // What a variable holds may be shared with a constant, so it is replaced. Nested state has an identity.
        Object value = read(field.getGenericType(), stored, isFinal || present instanceof State ? present : null, path);
        if (value == present) {
            return;
        }
        if (isFinal) {
            if (!isSameStored(value, present)) {
                throw new StateException(path + " is final, and its stored value or length differs");
            }
            return;
        }
        try {
            field.set(state, value);
        } catch (IllegalAccessException e) {
            throw new StateException("cannot write " + path, e);
        }
    }

    /** Returns {@code present}, filled, where that can be done, and else a new value. */
    private @Nullable Object read(Type type, Object stored, @Nullable Object present, String path) {
        Class<?> raw = StateTypes.rawClass(type);
        if (isNull(stored) && !raw.isPrimitive()) {
            return null;
        } else if (StateTypes.isWholeNumber(raw)) {
            return narrow(raw, stored, path);
        } else if (StateTypes.isBoolean(raw)) {
            return expect(Boolean.class, stored, path, type);
        } else if (raw == String.class) {
            return expect(String.class, stored, path, type);
        } else if (raw.isEnum()) {
            return constant(raw, expect(String.class, stored, path, type), path);
        } else if (raw == byte[].class) {
            return readBytes(expect(byte[].class, stored, path, type), (byte[]) present);
        } else if (raw.isArray()) {
            return readArray(StateTypes.elementType(type), expect(List.class, stored, path, type), present, path);
        } else if (raw == List.class) {
            return readList(StateTypes.elementType(type), expect(List.class, stored, path, type), present, path);
        }
        StateTree tree = expect(StateTree.class, stored, path, type);
        if (raw.isRecord() && !(present instanceof State)) {
            return readRecord(raw, tree, path);
        }
        State nested = (State) (present != null ? present : construct(raw, new Class<?>[0], new Object[0], path));
        fill(nested, tree, path);
        return nested;
    }

    private static byte[] readBytes(byte[] stored, byte @Nullable [] present) {
        byte[] bytes = present != null && present.length == stored.length ? present : new byte[stored.length];
        System.arraycopy(stored, 0, bytes, 0, stored.length);
        return bytes;
    }

    private Object readArray(Type element, List<?> stored, @Nullable Object present, String path) {
        Object array = present != null && Array.getLength(present) == stored.size()
                ? present
                : Array.newInstance(StateTypes.rawClass(element), stored.size());
        for (int i = 0; i < stored.size(); i++) {
            Array.set(array, i, read(element, stored.get(i), Array.get(array, i), path + "[" + i + "]"));
        }
        return array;
    }

    @SuppressWarnings("ReferenceEquality") // A list that holds the very same objects may be unmodifiable.
    private Object readList(Type element, List<?> stored, @Nullable Object present, String path) {
        @SuppressWarnings("unchecked") // Its elements are made from the declared type.
        List<@Nullable Object> list = present == null ? new ArrayList<>() : (List<@Nullable Object>) present;
        try {
            if (list.size() > stored.size()) {
                list.subList(stored.size(), list.size()).clear();
            }
            for (int i = 0; i < stored.size(); i++) {
                Object old = i < list.size() ? list.get(i) : null;
                Object value = read(element, stored.get(i), old, path + "[" + i + "]");
                if (i == list.size()) {
                    list.add(value);
                } else if (value != old && !isSameStored(value, old)) {
                    list.set(i, value);
                }
            }
        } catch (UnsupportedOperationException e) {
            throw new StateException(path + " is a final list that cannot be changed", e);
        }
        return list;
    }

    /** A component that was not stored is zero, false or null, since a record has no initial values. */
    private Object readRecord(Class<?> type, StateTree stored, String path) {
        RecordComponent[] components = type.getRecordComponents();
        Class<?>[] types = new Class<?>[components.length];
        @Nullable Object[] values = new Object[components.length];
        for (int i = 0; i < components.length; i++) {
            String name = components[i].getName();
            Object value = stored.fields().get(name);
            types[i] = components[i].getType();
            values[i] = value == null
                    ? Array.get(Array.newInstance(types[i], 1), 0)
                    : read(components[i].getGenericType(), value, null, path + "." + name);
        }
        return construct(type, types, values, path);
    }

    private static Object construct(Class<?> type, Class<?>[] parameters, @Nullable Object[] values, String path) {
        try {
            Constructor<?> constructor = type.getDeclaredConstructor(parameters);
            constructor.setAccessible(true);
            return constructor.newInstance(values);
        } catch (InvocationTargetException e) {
            throw new StateException(path + " is refused by its constructor: " + e.getCause(), e);
        } catch (ReflectiveOperationException e) {
            throw new StateException(path + " needs a constructor that takes nothing", e);
        }
    }

    private static Object narrow(Class<?> type, Object stored, String path) {
        long value = expect(Long.class, stored, path, type);
        Number narrowed = value;
        if (type == byte.class || type == Byte.class) {
            narrowed = (byte) value;
        } else if (type == short.class || type == Short.class) {
            narrowed = (short) value;
        } else if (type == int.class || type == Integer.class) {
            narrowed = (int) value;
        }
        if (narrowed.longValue() != value) {
            throw misfit(path, stored, type);
        }
        return narrowed;
    }

    private static Object constant(Class<?> type, String name, String path) {
        for (Object constant : type.getEnumConstants()) {
            if (((Enum<?>) constant).name().equals(name)) {
                return constant;
            }
        }
        throw misfit(path, name, type);
    }

    private static boolean isNull(Object stored) {
        return stored instanceof StateTree tree && tree.fields().equals(StateTree.NULL.fields());
    }

    private static boolean isSameStored(@Nullable Object one, @Nullable Object other) {
        return StateTree.EMPTY
                .with("", StateWriter.store(one))
                .equals(StateTree.EMPTY.with("", StateWriter.store(other)));
    }

    private static <T> T expect(Class<T> kind, Object stored, String path, Type wanted) {
        if (!kind.isInstance(stored)) {
            throw misfit(path, stored, wanted);
        }
        return kind.cast(stored);
    }

    private static StateException misfit(String path, Object stored, Type wanted) {
        String found = switch (stored) {
            case byte[] _ -> "bytes";
            case List<?> _ -> "a list";
            case StateTree _ -> isNull(stored) ? "null" : "a group of fields";
            default -> "'" + stored + "'";
        };
        return new StateException("%s is stored as %s, which does not fit its type %s"
                .formatted(path, found, StateTypes.rawClass(wanted).getSimpleName()));
    }
}
