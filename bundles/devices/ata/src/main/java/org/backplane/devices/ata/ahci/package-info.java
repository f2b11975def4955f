/**
 * The AHCI controller: its registers, command lists and frames.
 * It knows the API and the drives.
 */
@NullMarked
package org.backplane.devices.ata.ahci;

import org.jspecify.annotations.NullMarked;
