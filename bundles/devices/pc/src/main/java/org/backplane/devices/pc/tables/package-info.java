/**
 * The ACPI and SMBIOS tables, which describe a machine to its guest.
 * Either {@code post} puts them in memory, or firmware fetches them from {@code fw-cfg}.
 */
@NullMarked
package org.backplane.devices.pc.tables;

import org.jspecify.annotations.NullMarked;
