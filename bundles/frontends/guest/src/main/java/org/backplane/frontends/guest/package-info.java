/**
 * Puts the demo guest together, and runs commands in it.
 * It writes to the user's cache, and reaches a machine only through serial ports.
 */
@NullMarked
package org.backplane.frontends.guest;

import org.jspecify.annotations.NullMarked;
