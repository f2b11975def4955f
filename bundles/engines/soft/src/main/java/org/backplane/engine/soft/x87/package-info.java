/**
 * The x87 unit: its registers, its 80-bit arithmetic and its images in memory.
 * It touches no guest memory and raises no fault; the lifter does both.
 */
@NullMarked
package org.backplane.engine.soft.x87;

import org.jspecify.annotations.NullMarked;
