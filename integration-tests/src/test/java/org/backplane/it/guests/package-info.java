/**
 * Programs and kernels that we did not write, as judges of the demo guest and the CPU.
 * Classes named Soak are slow, and run only through {@code ./backplane soak}.
 */
@NullMarked
package org.backplane.it.guests;

import org.jspecify.annotations.NullMarked;
