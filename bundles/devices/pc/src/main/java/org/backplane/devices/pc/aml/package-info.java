/**
 * An encoder for the part of ACPI Machine Language that the board's namespace needs.
 * It depends on nothing but the JDK.
 */
@NullMarked
package org.backplane.devices.pc.aml;

import org.jspecify.annotations.NullMarked;
