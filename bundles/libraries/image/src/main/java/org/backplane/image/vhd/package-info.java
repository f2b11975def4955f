/**
 * Microsoft's Virtual Hard Disk: fixed, dynamic and differencing.
 * It reaches the host only through the file that it is given.
 */
@NullMarked
package org.backplane.image.vhd;

import org.jspecify.annotations.NullMarked;
