package org.backplane.api.pdm;

import org.backplane.api.state.State;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * One device or driver in one machine. The core calls every method inside the instance's critical section. There is no
 * teardown to write: all that the instance took from its context goes when it goes.
 *
 * <p>A new instance gets {@link #reset}, {@link #powerOn} and {@link #resume}. One that takes over from stored state
 * gets {@link #restored} in place of the first two.
 */
@ConsumerType
public interface Instance {
    /** The object that holds this instance's state, the same one at every call. */
    State state();

    /**
     * The reset line was pulled. The core has already put {@link #state} back to what it was after construction,
     * cancelled the timers, emptied the queues, lowered the interrupt lines and reset PCI configuration space. Only
     * devices are reset: the host's side of a chain goes on.
     */
    default void reset() {}

    /** The CPUs alone were reset. The core has touched nothing of this instance. */
    default void softReset() {}

    default void powerOn() {}

    /** The machine starts or goes on running. */
    default void resume() {}

    /** The machine's CPUs and clock have stopped, or this instance is about to hand its state to newer code. */
    default void suspend() {}

    /** The machine is ending, or this instance is being removed: the last chance to flush. */
    default void powerOff() {}

    /** The core has filled {@link #state} from elsewhere. Work out again whatever is derived from it. */
    default void restored() {}

    /**
     * After {@link #restored}, in a fork, a restore from a file or a revert: the guest goes on from a moment from which
     * it may go on elsewhere too, or has before. Renew what must be unique. A migration or new code is no such case.
     */
    default void cloned() {}
}
