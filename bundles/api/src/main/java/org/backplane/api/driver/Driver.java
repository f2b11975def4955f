package org.backplane.api.driver;

import org.backplane.api.pdm.Instance;
import org.osgi.annotation.versioning.ConsumerType;

/** A link of a LUN chain: a back end on the host, or a filter. */
@ConsumerType
public interface Driver extends Instance {
    /**
     * The machine is suspended, and its state is about to be captured. The drivers of a chain hear of it from the top
     * down, each when the one above has finished, and may {@linkplain DriverContext#finishLater finish later}.
     */
    default void capture(Capture capture) {}
}
