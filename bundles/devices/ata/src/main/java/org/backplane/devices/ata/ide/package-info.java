/**
 * The PIIX IDE controller: its channels, PIO and bus-master DMA.
 * It knows the API and the drives.
 */
@NullMarked
package org.backplane.devices.ata.ide;

import org.jspecify.annotations.NullMarked;
