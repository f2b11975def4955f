/**
 * The PC's floppy disk controller and its two drives.
 * It reaches memory through ISA DMA, and each drive is a disk chain.
 */
@NullMarked
package org.backplane.devices.floppy;

import org.jspecify.annotations.NullMarked;
