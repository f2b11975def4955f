/**
 * The timers, tasks, queues, threads and other resources that devices and drivers take from their contexts.
 * Each reaches its owner through a gate, and knows nothing else about it.
 */
@NullMarked
package org.backplane.core.tools;

import org.jspecify.annotations.NullMarked;
