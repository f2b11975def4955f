/**
 * The local APICs of all CPUs, with their timers and the bus between them.
 * Nothing else on the board drives a CPU's pins.
 */
@NullMarked
package org.backplane.devices.pc.apic;

import org.jspecify.annotations.NullMarked;
