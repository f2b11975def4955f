/**
 * A machine's virtual clock, and the thread that runs its timers and deferred work.
 * It knows jobs, not whose they are.
 */
@NullMarked
package org.backplane.core.time;

import org.jspecify.annotations.NullMarked;
