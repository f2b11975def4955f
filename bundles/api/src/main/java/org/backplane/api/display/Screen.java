package org.backplane.api.display;

import java.util.List;
import org.osgi.annotation.versioning.ConsumerType;

/** The guest's side of a display chain. A graphics card also offers it to the host. */
@ConsumerType
public interface Screen {
    /**
     * Brings a picture up to date, also while the machine is paused. It costs little if nothing has changed.
     *
     * @return the areas that may have changed: all of the picture if its layout has
     */
    List<Area> refresh(Picture picture);

    /** Whether the guest has set any mode since the last reset. Until then a {@link FirmwareScreen} may show instead. */
    default boolean hasMode() {
        return true;
    }

    /** How many monitors the card can drive. */
    int monitorCount();

    /** Asks the guest to use these monitors, and no others. Returns false if it has no driver that would hear of it. */
    boolean resize(List<Area> monitors);
}
