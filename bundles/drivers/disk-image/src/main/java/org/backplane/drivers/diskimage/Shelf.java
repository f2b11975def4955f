package org.backplane.drivers.diskimage;

import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Where the state of one image lies that must outlive this code. It holds only objects of the JDK's classes, so old and new
 * versions of the bundle work on the same ones, and neither keeps the other loaded. A name never changes its meaning.
 */
record Shelf(Map<String, Object> items) {
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    <T> T keep(String name, Supplier<T> initial) {
        return (T) items.computeIfAbsent(name, _ -> initial.get());
    }

    /** A place for one object, which starts empty. */
    <T> AtomicReference<@Nullable T> cell(String name) {
        return this.<AtomicReference<@Nullable T>>keep(name, AtomicReference::new);
    }
}
