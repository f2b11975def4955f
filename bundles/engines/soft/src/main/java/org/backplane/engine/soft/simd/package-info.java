/**
 * The arithmetic of MMX and SSE, as functions on 64-bit halves of registers.
 * It touches no state but the MXCSR that it is handed.
 */
@NullMarked
package org.backplane.engine.soft.simd;

import org.jspecify.annotations.NullMarked;
