package org.backplane.api.machine;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.osgi.annotation.versioning.ProviderType;

/** The named moments of one machine, which form a tree. They share pages with it, and end when it does. */
@ProviderType
public interface Snapshots {
    /** One moment. */
    @ProviderType
    interface Snapshot {
        String name();

        /** The snapshot that was current when this one was taken. */
        Optional<String> parent();

        /** Whether the machine has come from this one: it was the last to be taken or reverted to. */
        boolean isCurrent();

        Instant taken();

        /** The machine's virtual clock. */
        Duration uptime();
    }

    /**
     * Keeps this moment as a child of the current snapshot. A running machine pauses for that long.
     *
     * @throws BadInputException if the name is taken, or is not one line of text
     */
    void take(String name);

    /** Oldest first. */
    List<Snapshot> list();

    /**
     * Takes the machine back to a snapshot, with the devices and drivers that it had then. It goes on running if it was.
     *
     * @throws BadInputException if a type has gone, or cannot take its state; the machine is then as it was
     */
    void revert(String name);

    /** Forgets a snapshot. Its children become its parent's. */
    void delete(String name);
}
