/**
 * Moves declared state between the fields of a bundle's objects and trees that refer to no bundle.
 * It keeps nothing between calls, so that it pins no class loader.
 */
@NullMarked
package org.backplane.core.state;

import org.jspecify.annotations.NullMarked;
