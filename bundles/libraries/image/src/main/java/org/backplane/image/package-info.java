/**
 * Disk images as a whole: which format a file is, its chain of parents, and making, converting and merging.
 * It reaches the host's files through {@link org.backplane.image.host}.
 */
@NullMarked
package org.backplane.image;

import org.jspecify.annotations.NullMarked;
