/**
 * VirtualBox's disk images: dynamic, fixed and differencing.
 * It reaches the host only through the file that it is given.
 */
@NullMarked
package org.backplane.image.vdi;

import org.jspecify.annotations.NullMarked;
