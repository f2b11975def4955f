/**
 * What a BIOS leaves behind for a kernel: PCI cards set up, and ACPI, MP and SMBIOS tables.
 * It writes guest memory and configuration space at reset, and does nothing afterwards.
 */
@NullMarked
package org.backplane.devices.pc.post;

import org.jspecify.annotations.NullMarked;
