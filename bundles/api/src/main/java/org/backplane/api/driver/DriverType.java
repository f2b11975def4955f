package org.backplane.api.driver;

import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.TypeInfo;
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
     * Makes an instance, which calls {@link DriverContext#above}, and {@link DriverContext#below} if it needs a chain.
     *
     * @throws BadInputException if the configuration cannot work
     */
    Driver construct(DriverContext context);
}
