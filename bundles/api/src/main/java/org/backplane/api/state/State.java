package org.backplane.api.state;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * What a piece of modelled hardware holds, declared once as the fields of a plain class:
 *
 * {@snippet :
 * static final class Bell implements State {
 *     int rings;
 *     int volume = 5;
 *     final byte[] tune = new byte[64];
 * }
 * }
 *
 * The core reads and writes the fields by name, so there is no saving or loading code to write. A field that stored
 * state lacks keeps its initial value, and a stored field that the class lacks is dropped. Any other change takes a
 * higher {@link #version} and a step in {@link #migrate}.
 *
 * <p>A field is a {@code boolean}, {@code byte}, {@code short}, {@code int}, {@code long}, {@code String}, an enum, a
 * record of these, another {@code State} with a constructor that takes nothing, or an array or {@code List} of these.
 * A final array, list or nested state is filled in place. Static and transient fields are not state. Neither are
 * resources: the core itself keeps timers, interrupt levels, queued items and PCI configuration space.
 */
@ConsumerType
public interface State {
    /** The state of something that holds none. */
    State NONE = new State() {};

    default int version() {
        return 1;
    }

    /** Rewrites state that was stored at {@code version} for the next one. Called once for each step, oldest first. */
    default StateTree migrate(int version, StateTree stored) {
        return stored;
    }

    /**
     * Called once the fields have been filled from stored state, which may come from a damaged file. The core has checked
     * their types, and the lengths of final arrays. Check here whatever is used as an index, a divisor or a bound.
     *
     * @throws IllegalArgumentException to refuse the state
     */
    default void validate() {}

    /** For {@link #validate}: refuses a field whose value is not from {@code min} to {@code max}. */
    static void requireRange(String field, long value, long min, long max) {
        if (value < min || value > max) {
            throw new IllegalArgumentException(field + " is " + value + ", and not from " + min + " to " + max);
        }
    }
}
