package org.backplane.api.memory;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** The platform's guest memory at one moment. */
@ProviderType
public interface MemoryReport {
    /** The bound on {@link #usedBytes} and {@link #reservedBytes} together. */
    long limitBytes();

    /** What has been taken from the host, in whole chunks. */
    long committedBytes();

    /** The part of that which machines, snapshots and shared modules hold. A shared page counts once. */
    long usedBytes();

    /** What is promised to machines beyond the pages that they hold. */
    long reservedBytes();

    /** The sum over all machines. */
    PageCounts pages();

    /** The number of host pages behind all shared pages. */
    long distinctSharedPages();

    List<MachineMemory> machines();
}
