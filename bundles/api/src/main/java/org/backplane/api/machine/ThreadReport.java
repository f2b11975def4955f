package org.backplane.api.machine;

/**
 * One of a machine's threads at one moment.
 *
 * @param owner the device or driver that it works for, or {@code core}
 * @param status {@code running}, {@code waiting}, {@code suspended} or {@code ended}
 */
public record ThreadReport(String owner, String name, String status) {}
