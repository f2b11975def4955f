/**
 * Devices, and what they take from a machine: ports, MMIO, PCI functions, interrupt lines and guest memory.
 * This and {@code pdm} are all that an ordinary card needs.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.device;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
