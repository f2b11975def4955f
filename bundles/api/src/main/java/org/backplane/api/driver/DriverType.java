package org.backplane.api.driver;

import java.util.Optional;
import java.util.concurrent.ConcurrentMap;
import org.backplane.api.config.BadInputException;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.StateTree;
import org.osgi.annotation.versioning.ConsumerType;

/** A kind of driver, published as an OSGi service. It declares its interfaces, so a chain is checked before it is built. */
@ConsumerType
public interface DriverType {
    TypeInfo info();

    /** The kind of chain that this driver serves to what is above it. */
    LunType<?, ?> offers();

    /** The kind of chain that it needs below it: none for a back end, and the same as it offers for a filter. */
    default Optional<LunType<?, ?>> needs() {
        return Optional.empty();
    }

    /**
     * Comes once, before all other work. Every version of this type in one platform gets the same map, for what belongs to
     * no one instance and must outlive the code, such as files that forks and snapshots share. Whatever stays in it must be
     * of the JDK's classes, and the type takes it out again itself.
     */
    default void inherit(ConcurrentMap<String, Object> estate) {}

    /**
     * Makes an instance, which calls {@link DriverContext#above}, and {@link DriverContext#below} if it needs a chain.
     *
     * @throws BadInputException if the configuration cannot work
     */
    Driver construct(DriverContext context);

    /**
     * Nothing more will be built from the capture that {@linkplain Capture#keep kept} this reference: its snapshot is
     * deleted or has ended with its machine, its fork has been built, or it has failed. The reference in a saved file
     * or a completed migration is never released. The type hears of it because the instance may be long gone. Any
     * thread may call this, outside all sections.
     */
    default void release(StateTree reference) {}
}
