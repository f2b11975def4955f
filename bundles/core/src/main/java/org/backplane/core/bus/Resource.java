package org.backplane.core.bus;

import java.util.List;
import java.util.Optional;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.state.StateTree;
import org.jspecify.annotations.Nullable;

/**
 * Something that an instance has taken from its context. It has no effect on the machine until it is activated, so a
 * successor can be built and loaded beside the instance that it is to replace. The core calls these methods inside the
 * owner's section.
 */
public interface Resource {
    /** What the resource holds, as a value of a {@link StateTree}, if it is of a kind that holds anything. */
    default Optional<Object> save() {
        return Optional.empty();
    }

    /** Takes what {@link #save} gave, before activation. */
    default void load(Object stored) {}

    /** Whether the guest, or data, would be lost to a successor that has no such resource. */
    default boolean mustBeInherited() {
        return false;
    }

    /** Whether a revert releases it only after the new instances are active, so that one of them can take it over. */
    default boolean waitsForSuccessor() {
        return false;
    }

    /**
     * Takes effect. This does not fail.
     *
     * @param predecessor the resource of that name in the code that is being replaced, which is released afterwards;
     *     or in the instance that a revert has taken away, which is released already unless it waits
     */
    default void activate(@Nullable Resource predecessor) {}

    default void reset() {}

    /** The owner has failed: stop affecting the machine, but keep what a successor needs. */
    default void silence() {}

    /** Goes for good, whether or not it was ever activated. */
    default void release() {}

    /** Phrases for {@link InstanceReport#resources}. */
    default List<String> describe() {
        return List.of();
    }
}
