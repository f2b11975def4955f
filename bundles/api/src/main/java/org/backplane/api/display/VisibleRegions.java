package org.backplane.api.display;

import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/** Offered by a device through which a guest in seamless mode says where its windows are. */
@ConsumerType
public interface VisibleRegions {
    /** Empty while the whole screen is to be shown. */
    Optional<List<Area>> visibleRegions();

    /** Asks the guest to report its windows, or shows all again. Returns false if it has no program that would report. */
    default boolean requestSeamless(boolean on) {
        return false;
    }
}
