/**
 * What each x86 instruction means, written once, as code that builds the intermediate form.
 * The interpreter's handlers and the translator's regions are both generated from it.
 */
@NullMarked
package org.backplane.engine.soft.lift;

import org.jspecify.annotations.NullMarked;
