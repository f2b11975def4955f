/**
 * Bus 0 of the PCI: places for functions, their configuration space, BARs and interrupts.
 * The host bridge and the hot-plug controller are devices, which it reaches through their roles.
 */
@NullMarked
package org.backplane.core.pci;

import org.jspecify.annotations.NullMarked;
