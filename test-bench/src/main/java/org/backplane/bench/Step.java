package org.backplane.bench;

import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Something that a guest or the rest of a machine does to a device.
 *
 * @param target what it touches, without the value: if one step there ends the machine, all are left out
 * @param action does it, and returns what came back
 */
record Step(String target, String description, Function<Subject, Object> action) {
    static final Step LOOK_AT_EVERYTHING = of("all its state", Subject::everything);

    static Step of(String description, Function<Subject, Object> action) {
        return new Step(description, description, action);
    }

    static Step doing(String target, long value, Consumer<Subject> action) {
        return new Step(target, "%s: 0x%x".formatted(target, value), subject -> {
            action.accept(subject);
            return "nothing";
        });
    }
}
