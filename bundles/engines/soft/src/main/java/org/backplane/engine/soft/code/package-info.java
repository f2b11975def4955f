/**
 * Guest code made runnable: decoded blocks, the interpreter's handlers, translated regions, and the cache that holds them.
 * All but the generation of classes happens on the CPU's thread.
 */
@NullMarked
package org.backplane.engine.soft.code;

import org.jspecify.annotations.NullMarked;
