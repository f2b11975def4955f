/**
 * The global memory manager as its users see it: limits, balloons, page fusion and ROM.
 * Devices reach the contents of RAM through the package {@code device}.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.memory;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
