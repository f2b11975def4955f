/**
 * The smallest useful device, to copy as a start for your own.
 * It uses only the public API.
 */
@NullMarked
package org.backplane.examples.doorbell;

import org.jspecify.annotations.NullMarked;
