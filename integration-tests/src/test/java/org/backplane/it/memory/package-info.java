/**
 * Guests that check their own memory, under DMA, while the host shares, takes, copies, saves and moves it.
 * Each suite boots once, and most tests work on a fork.
 */
@NullMarked
package org.backplane.it.memory;

import org.jspecify.annotations.NullMarked;
