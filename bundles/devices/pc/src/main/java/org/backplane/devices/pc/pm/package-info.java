/**
 * The PIIX4 power management function: the hardware side of ACPI, and PCI hot-plug.
 * The tables that describe it are in the package post.
 */
@NullMarked
package org.backplane.devices.pc.pm;

import org.jspecify.annotations.NullMarked;
