/**
 * The pluggable device manager: one machine's devices and chains, their lifecycle, and the replacement of their code.
 * The machine serialises all calls into it. It knows CPUs only through {@link org.backplane.core.pdm.Processors}.
 */
@NullMarked
package org.backplane.core.pdm;

import org.jspecify.annotations.NullMarked;
