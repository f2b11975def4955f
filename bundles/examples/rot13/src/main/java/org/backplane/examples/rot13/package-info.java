/**
 * A filter for serial chains, to copy as a start for your own.
 * It uses only the public API.
 */
@NullMarked
package org.backplane.examples.rot13;

import org.jspecify.annotations.NullMarked;
