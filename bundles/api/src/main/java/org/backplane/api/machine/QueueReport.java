package org.backplane.api.machine;

/**
 * A work queue at one moment.
 *
 * @param refused how many items found it full
 */
public record QueueReport(String owner, String name, int waiting, int capacity, long accepted, long refused) {}
