/**
 * The PC board: which chips it has, and the addresses on which they agree.
 * Each chip has a package of its own, and reaches the others only through the roles of the API.
 */
@NullMarked
package org.backplane.devices.pc;

import org.jspecify.annotations.NullMarked;
