/**
 * The two 8237A DMA controllers of the ISA bus.
 * Devices reach them through the core, and they move data only when a device asks.
 */
@NullMarked
package org.backplane.devices.pc.dma;

import org.jspecify.annotations.NullMarked;
