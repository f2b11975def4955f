/**
 * The machine-wide helpers of trusted devices, and the roles through which the chips of a board reach each other.
 * Ordinary cards have no use for it.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.board;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
