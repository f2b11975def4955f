/**
 * The benchmarks of {@code ./backplane bench}: Backplane beside QEMU's software CPU and the host.
 * Each measurement starts a new process, as a user would, and is timed by the host's clock.
 */
@NullMarked
package org.backplane.benchmarks;

import org.jspecify.annotations.NullMarked;
