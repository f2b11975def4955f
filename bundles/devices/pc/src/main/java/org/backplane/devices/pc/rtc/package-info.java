/**
 * The MC146818 real-time clock and its CMOS RAM.
 * It reads the host's clock once, and follows the virtual clock from then on.
 */
@NullMarked
package org.backplane.devices.pc.rtc;

import org.jspecify.annotations.NullMarked;
