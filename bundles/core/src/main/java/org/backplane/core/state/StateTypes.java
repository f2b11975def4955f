package org.backplane.core.state;

import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/** What can be state, and what it is made of. */
public final class StateTypes {
    static final String VERSION = "#version";

    private static final Set<Class<?>> WHOLE_NUMBERS =
            Set.of(byte.class, short.class, int.class, long.class, Byte.class, Short.class, Integer.class, Long.class);

    /** Kept with each class, so it goes when a bundle's class does. */
    private static final ClassValue<List<Field>> FIELDS = new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
            return findFields(type);
        }
    };

    private StateTypes() {}

    /**
     * Checks a declared type.
     *
     * @throws StateException naming the first field, at any depth, whose type cannot be stored
     */
    public static void check(Type type, String path) {
        check(type, path, new HashSet<>());
    }

    private static void check(Type type, String path, Set<Type> seen) {
        Class<?> raw = rawClass(type);
        if (!seen.add(type) || isWholeNumber(raw) || isBoolean(raw) || raw == String.class || raw.isEnum()) {
            return;
        }
        if (raw.isArray() || (raw == List.class && type instanceof ParameterizedType)) {
            check(elementType(type), path + "[]", seen);
        } else if (raw.isRecord() || State.class.isAssignableFrom(raw)) {
            fields(raw).forEach(field -> check(field.getGenericType(), path + "." + field.getName(), seen));
        } else {
            throw new StateException("%s is a %s, which cannot be state; make it transient, or see State for the types"
                    .formatted(path, type.getTypeName()));
        }
    }

    /** The fields that are state, inherited ones among them. */
    static List<Field> fields(Class<?> type) {
        return FIELDS.get(type);
    }

    static @Nullable Object valueOf(Field field, Object holder) {
        try {
            return field.get(holder);
        } catch (IllegalAccessException e) {
            throw new StateException("cannot read " + field, e);
        }
    }

    static boolean isWholeNumber(Class<?> type) {
        return WHOLE_NUMBERS.contains(type);
    }

    static boolean isBoolean(Class<?> type) {
        return type == boolean.class || type == Boolean.class;
    }

    static Class<?> rawClass(Type type) {
        return switch (type) {
            case Class<?> plain -> plain;
            case ParameterizedType generic -> rawClass(generic.getRawType());
            case GenericArrayType array ->
                rawClass(array.getGenericComponentType()).arrayType();
            default -> Object.class;
        };
    }

    static Type elementType(Type arrayOrList) {
        return switch (arrayOrList) {
            case ParameterizedType list -> list.getActualTypeArguments()[0];
            case GenericArrayType array -> array.getGenericComponentType();
            default -> Objects.requireNonNull(rawClass(arrayOrList).getComponentType());
        };
    }

    private static List<Field> findFields(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        for (Class<?> level = type; level != null; level = level.getSuperclass()) {
            for (Field field : level.getDeclaredFields()) {
                if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0 && !field.isSynthetic()) {
                    field.setAccessible(true);
                    fields.add(field);
                }
            }
        }
        return List.copyOf(fields);
    }
}
