/**
 * QEMU's qcow2, versions 2 and 3, with backing files and compressed clusters.
 * It reaches the host only through the file that it is given.
 */
@NullMarked
package org.backplane.image.qcow2;

import org.jspecify.annotations.NullMarked;
