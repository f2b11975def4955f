/**
 * Races on the core's gate and queue, run by {@code ./backplane stress}.
 * An outcome that a test does not list is a failure.
 */
@NullMarked
package org.backplane.stress;

import org.jspecify.annotations.NullMarked;
