/**
 * The port and memory buses, the interrupt wires, and the roles through which the chips of a board call each other.
 * It reaches devices only through their gates.
 */
@NullMarked
package org.backplane.core.bus;

import org.jspecify.annotations.NullMarked;
