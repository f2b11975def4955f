/**
 * Starts a kernel without firmware, and lets a bare-metal program report its result.
 * It reads the user's kernel files, and writes only to guest RAM and the user's cache.
 */
@NullMarked
package org.backplane.devices.boot;

import org.jspecify.annotations.NullMarked;
