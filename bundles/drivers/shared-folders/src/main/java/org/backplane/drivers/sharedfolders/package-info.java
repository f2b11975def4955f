/** The HGCM service behind Linux's vboxsf, and the folders of the host that it serves. */
@NullMarked
package org.backplane.drivers.sharedfolders;

import org.jspecify.annotations.NullMarked;
