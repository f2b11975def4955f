package org.backplane.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.state.StateTree;

/**
 * Stored state in which one number is wrong.
 *
 * @param where the number's path, and what it has become
 */
record Damage(String where, StateTree result) {
    private static final List<Long> EXTREMES =
            List.of(0L, -1L, (long) Integer.MAX_VALUE, (long) Integer.MIN_VALUE, Long.MAX_VALUE, Long.MIN_VALUE / 2);

    /** The elements of a list are mostly alike. */
    private static final int ELEMENTS_TRIED = 2;

    /** Each number of a tree at each extreme. */
    static List<Damage> to(StateTree tree) {
        return within("", tree, whole -> whole).toList();
    }

    /** @param rebuild makes the whole tree with something else in the place of {@code value} */
    private static Stream<Damage> within(String path, Object value, UnaryOperator<Object> rebuild) {
        return switch (value) {
            case Long _ ->
                EXTREMES.stream()
                        .map(extreme -> new Damage(path + " = " + extreme, (StateTree) rebuild.apply(extreme)));
            case StateTree tree ->
                tree.fields().entrySet().stream()
                        .flatMap(field -> within(
                                path + "/" + field.getKey(),
                                field.getValue(),
                                other -> rebuild.apply(tree.with(field.getKey(), other))));
            case List<?> list ->
                IntStream.range(0, Math.min(list.size(), ELEMENTS_TRIED))
                        .boxed()
                        .flatMap(index -> within(path + "/" + index, list.get(index), other -> {
                            List<Object> changed = new ArrayList<>(list);
                            changed.set(index, other);
                            return rebuild.apply(changed);
                        }));
            default -> Stream.empty();
        };
    }
}
