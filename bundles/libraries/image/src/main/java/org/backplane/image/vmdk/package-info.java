/**
 * VMware's virtual disks: a text descriptor, and extents that are sparse, flat, compressed or zeros.
 * It opens the files of extents only through {@link org.backplane.image.format.HostFiles}.
 */
@NullMarked
package org.backplane.image.vmdk;

import org.jspecify.annotations.NullMarked;
