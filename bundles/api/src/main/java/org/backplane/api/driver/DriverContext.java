package org.backplane.api.driver;

import java.util.function.BooleanSupplier;
import org.backplane.api.machine.Console;
import org.backplane.api.pdm.InstanceContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ProviderType;

/** Where a driver gets its place in a chain. */
@ProviderType
public interface DriverContext extends InstanceContext {
    /** Offers {@code lower} to the device or driver above, and returns the way to it. */
    <L, U> Link<U> above(LunType<L, U> type, L lower);

    /** Offers {@code upper} to the driver below, and returns the way to it. */
    <L, U> Link<L> below(LunType<L, U> type, U upper);

    /**
     * Pauses the machine soon, because the host lacks something, and lets it go on by itself once that is over. Any thread
     * may call this; a second call while the first still holds does nothing. It also ends when this instance goes.
     *
     * @param reason for the user, such as "the host's disk is full"
     * @param isOver asked a few times a second, outside all sections. It may block.
     */
    void pauseUntil(String reason, BooleanSupplier isOver);

    /** The machine's end of its {@link Console}. */
    StandardStreams standardStreams();
}
