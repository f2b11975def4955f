package org.backplane.core.state;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.backplane.api.state.State;
import org.backplane.api.state.StateTree;
import org.jspecify.annotations.Nullable;

/** Turns state into the values of a {@link StateTree}, which share nothing with it. */
public final class StateWriter {
    private StateWriter() {}

    public static StateTree save(State state) {
        return fieldsOf(state);
    }

    public static Object store(@Nullable Object value) {
        return switch (value) {
            case null -> StateTree.NULL;
            case Boolean _, String _ -> value;
            case Byte _, Short _, Integer _, Long _ -> ((Number) value).longValue();
            case Enum<?> constant -> constant.name();
            case byte[] bytes -> bytes.clone();
            case List<?> list -> list.stream().map(StateWriter::store).toList();
            case State _, Record _ -> fieldsOf(value);
            case Object array
            when array.getClass().isArray() ->
                IntStream.range(0, Array.getLength(array))
                        .mapToObj(index -> store(Array.get(array, index)))
                        .toList();
            default -> throw new StateException("a " + value.getClass().getName() + " cannot be state");
        };
    }

    private static StateTree fieldsOf(Object holder) {
        Map<String, Object> fields = new HashMap<>();
        for (Field field : StateTypes.fields(holder.getClass())) {
            fields.put(field.getName(), store(StateTypes.valueOf(field, holder)));
        }
        if (holder instanceof State state && state.version() != 1) {
            fields.put(StateTypes.VERSION, (long) state.version());
        }
        return new StateTree(fields);
    }
}
