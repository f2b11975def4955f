package org.backplane.api.memory;

import java.util.Map;
import org.osgi.annotation.versioning.ProviderType;

/** One machine's memory at one moment. Sizes are in bytes. */
@ProviderType
public interface MachineMemory {
    String machine();

    Priority priority();

    /** If not, all of its reservations are kept free for it, and it is never ballooned or paused for lack of memory. */
    boolean isOvercommitted();

    boolean hasPageFusion();

    /** The reservation for RAM. */
    long baseBytes();

    /** The reservation for the tables that track its pages. */
    long shadowBytes();

    /** The reservation for its devices' ROM. */
    long fixedBytes();

    PageCounts pages();

    /** What the user or the over-commit policy has asked the guest for, whichever is more. */
    long balloonTargetBytes();

    /** What the guest last said about its memory, through its balloon. */
    Map<String, Long> guestStatistics();
}
