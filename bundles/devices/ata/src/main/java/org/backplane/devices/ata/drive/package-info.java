/**
 * The ATA disk and the ATAPI CD-ROM drive, and what else both controllers have in common.
 * A drive knows its chain and its commands, but no controller and no interrupt.
 */
@NullMarked
package org.backplane.devices.ata.drive;

import org.jspecify.annotations.NullMarked;
