/**
 * A test bench for devices and drivers: the real core, with no CPU, no guest, no OSGi and a clock that the test steps.
 * Start with {@link org.backplane.bench.Bench}.
 */
@NullMarked
package org.backplane.bench;

import org.jspecify.annotations.NullMarked;
