package org.backplane.api.machine;

import java.time.Duration;
import java.util.Optional;

/**
 * A critical section at one moment.
 *
 * @param holder the name of the thread that is inside
 * @param contentions how often a thread had to wait
 * @param waited how long they waited in all
 */
public record LockReport(String name, Optional<String> holder, long contentions, Duration waited) {}
