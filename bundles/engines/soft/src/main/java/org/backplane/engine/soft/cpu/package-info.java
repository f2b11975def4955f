/**
 * The processor's state, and the names of its bits.
 * Everything else in the engine works on a {@link org.backplane.engine.soft.cpu.Processor}.
 */
@NullMarked
package org.backplane.engine.soft.cpu;

import org.jspecify.annotations.NullMarked;
