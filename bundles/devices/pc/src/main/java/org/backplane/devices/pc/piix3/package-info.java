/**
 * The ISA bridge: routing of PCI interrupts, and the ports that reset the machine.
 * It drives system interrupts and knows no interrupt controller.
 */
@NullMarked
package org.backplane.devices.pc.piix3;

import org.jspecify.annotations.NullMarked;
