/**
 * Filters for a disk chain: a cache, a throttle, and faults on demand.
 * They see only the chain's requests, and run inside the critical section of its controller.
 */
@NullMarked
package org.backplane.drivers.diskfilters;

import org.jspecify.annotations.NullMarked;
