package org.backplane.drivers.network.switching;

import java.util.Map;
import java.util.function.Supplier;

/** Named parts of something that outlives this code, each of a class of the JDK. A later version may add some. */
record Parts(Map<String, Object> map) {
    @SuppressWarnings("unchecked") // A name has one type for as long as the layout has one number.
    <T> T get(String name, Supplier<T> maker) {
        Object part = map.get(name);
        return (T) (part != null ? part : map.computeIfAbsent(name, _ -> maker.get()));
    }
}
