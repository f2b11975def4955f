/**
 * Runs the same bytes from the same state on the host's CPU and in both tiers of ours, and compares what comes out.
 * It reaches our CPU as a machine does, through the engine's interface.
 */
@NullMarked
package org.backplane.engine.soft.differential;

import org.jspecify.annotations.NullMarked;
