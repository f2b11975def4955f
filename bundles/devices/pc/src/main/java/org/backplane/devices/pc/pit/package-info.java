/**
 * The 8254 interval timer and port 0x61.
 * Counts are worked out from the virtual clock when asked for; only IRQ 0 needs a timer.
 */
@NullMarked
package org.backplane.devices.pc.pit;

import org.jspecify.annotations.NullMarked;
