/**
 * The keyboard controller, and the PS/2 keyboard and mouse behind it.
 * It touches two ISA interrupts and the reset line.
 */
@NullMarked
package org.backplane.devices.pc.i8042;

import org.jspecify.annotations.NullMarked;
