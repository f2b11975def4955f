package org.backplane.api.guest;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.osgi.annotation.versioning.ProviderType;

/** Puts demo guests together from Debian's packages, and caches them per user. Published as an OSGi service. */
@ProviderType
public interface DemoGuests {
    /**
     * The demo guest, from the cache if it is there. Any number of threads and processes may ask at once.
     *
     * @param packages Debian packages to add, with their dependencies; empty for the plain guest
     * @param progress hears nothing if the guest is in the cache
     * @throws BadInputException if a package is unknown
     * @throws IOException if the packages cannot be had; the message says what to do, and is shown as it is
     */
    DemoGuest prepare(List<String> packages, Progress progress) throws IOException, InterruptedException;

    /**
     * The image of Debian's firmware, from the same source and the same cache.
     *
     * @throws IOException if the package cannot be had; the message says what to do, and is shown as it is
     */
    Path firmware(Firmware kind, Progress progress) throws IOException, InterruptedException;

    /**
     * A way to run commands in a fork, a restored machine or a migrated one, if it comes from a demo guest that was
     * started with a {@link CommandChannel}. Any earlier channel to this machine ends.
     */
    Optional<CommandChannel> takeOverCommands(Machine machine) throws IOException;
}
