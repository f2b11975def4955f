/**
 * The software engine: the service, and each CPU's main loop.
 * It reaches the machine only through the system bus.
 */
@NullMarked
package org.backplane.engine.soft;

import org.jspecify.annotations.NullMarked;
