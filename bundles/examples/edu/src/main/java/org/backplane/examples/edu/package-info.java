/**
 * The teaching card: registers, interrupts, a timer, DMA and state in one small device.
 * It uses only the public API.
 */
@NullMarked
package org.backplane.examples.edu;

import org.jspecify.annotations.NullMarked;
