package org.backplane.api.pdm;

import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/** A recursive lock. Callbacks are inside it already; an instance's own threads enter it to touch the state. */
@ProviderType
public interface CriticalSection {
    void enter();

    /** Enters, unless that takes longer than {@code timeout} on the host's clock. Returns whether it did. */
    boolean tryEnter(Duration timeout);

    void leave();

    default void run(Runnable action) {
        enter();
        try {
            action.run();
        } finally {
            leave();
        }
    }

    default <T extends @Nullable Object> T call(Supplier<T> action) {
        enter();
        try {
            return action.get();
        } finally {
            leave();
        }
    }
}
