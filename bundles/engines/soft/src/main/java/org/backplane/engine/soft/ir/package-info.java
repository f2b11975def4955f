/**
 * The intermediate form between x86 and JVM bytecode: straight-line operations on longs, with side exits.
 * It knows the processor's slots and helpers, and nothing of x86 instructions.
 */
@NullMarked
package org.backplane.engine.soft.ir;

import org.jspecify.annotations.NullMarked;
