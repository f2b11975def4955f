package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/** The role of a chip with interrupt inputs. The core calls it when the level of an input changes. */
@ConsumerType
public interface InterruptController {
    /** Global system interrupt {@code input}, numbered as on the ISA bus below 16, is now asserted or not. */
    void setInput(int input, boolean raised);
}
