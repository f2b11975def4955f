package org.backplane.drivers.sharedfolders;

/**
 * What a guest may know of a share.
 *
 * @param root names it in calls
 * @param mountPoint empty if the guest is to choose
 */
public record Share(int root, String name, String mountPoint, boolean writable, boolean automount, boolean symlinks) {}
