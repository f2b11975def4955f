package org.backplane.api.driver;

import java.util.Optional;
import org.backplane.api.pdm.Instance;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A link of a LUN chain: a back end on the host, or a filter. The drivers of a chain are suspended together: with their
 * machine, while it is reset, and while one of them or their device leaves or gets new code.
 */
@ConsumerType
public interface Driver extends Instance {
    /**
     * The machine is suspended, and its state is about to be captured. The drivers of a chain hear of it from the top
     * down, each when the one above has finished, and may {@linkplain DriverContext#finishLater finish later}.
     */
    default void capture(Capture capture) {}

    /**
     * The machine is being switched off or reset, by its guest or by the host, and its CPUs have stopped. The chain is
     * suspended next, unless it is already, and the cut lasts until {@link #resume} or {@link #powerOff}. The host's side
     * has power still, so this matters only to a driver that plays hardware which forgets.
     */
    default void powerCut() {}

    /**
     * This driver is about to be taken out of the chain, whose guest still runs unless the machine is paused. Take no more,
     * and pass on what is held. The core asks again for up to two seconds, and {@link #handOver} follows in any case.
     *
     * @return false while something waits for a neighbour that has no room
     */
    default boolean drain() {
        return true;
    }

    /**
     * This driver, or the back end below it, is about to be taken out of the chain, which is suspended. Pass on now what
     * is held for the back end. Filters hear of it from the top down.
     *
     * @return the reason for the user, if data would be lost; the chain then stays as it is
     */
    default Optional<String> handOver() {
        return Optional.empty();
    }
}
