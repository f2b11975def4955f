/**
 * The control socket: a platform's shell and consoles, served to its owner's other processes.
 * Both ends of the wire format live here.
 */
@NullMarked
package org.backplane.launcher.control;

import org.jspecify.annotations.NullMarked;
