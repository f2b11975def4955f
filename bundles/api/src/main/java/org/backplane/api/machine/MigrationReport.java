package org.backplane.api.machine;

import java.time.Duration;

/**
 * How a migration went.
 *
 * @param rounds the passes over memory, with the last one, for which the machine stood still
 * @param pages the pages sent, each as often as it was
 * @param bytes all that was sent, before encryption
 * @param downtime from asking the machine to pause here to hearing that the other platform has taken it
 * @param throttlePercent the share of the time for which the CPUs were held back in the end
 */
public record MigrationReport(
        int rounds, long pages, long bytes, Duration duration, Duration downtime, int throttlePercent) {}
