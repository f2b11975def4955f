package org.backplane.api.display;

import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Offered by a device through which firmware that has no driver for the graphics card shows a frame buffer of its own. A
 * {@link Seat} shows it until the card {@linkplain Screen#hasMode has a mode}.
 */
@ConsumerType
public interface FirmwareScreen {
    /** Like {@link Screen#refresh}. It is empty, and leaves the picture alone, if firmware has set up no frame buffer. */
    Optional<List<Area>> refresh(Picture picture);
}
