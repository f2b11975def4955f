/**
 * Binary floating point in software, with every rounding mode and exception, as x87 and SSE share it.
 * It depends on nothing.
 */
@NullMarked
package org.backplane.engine.soft.ieee;

import org.jspecify.annotations.NullMarked;
