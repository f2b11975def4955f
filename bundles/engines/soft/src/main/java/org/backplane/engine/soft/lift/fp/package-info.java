/**
 * What the x87, MMX and SSE instructions mean: their operands, their faults, and which arithmetic they call.
 * The arithmetic itself is in the packages x87 and simd.
 */
@NullMarked
package org.backplane.engine.soft.lift.fp;

import org.jspecify.annotations.NullMarked;
