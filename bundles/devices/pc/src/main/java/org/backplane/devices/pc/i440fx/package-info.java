/**
 * The host bridge, which gives the CPUs their way to PCI configuration space.
 * It uses the core's PCI bus and no other chip.
 */
@NullMarked
package org.backplane.devices.pc.i440fx;

import org.jspecify.annotations.NullMarked;
