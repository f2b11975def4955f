package org.backplane.api.memory;

import org.osgi.annotation.versioning.ProviderType;

/**
 * How a device hands pages that its guest can spare to the memory manager. Addresses come from the guest and need no
 * checking: only whole pages of RAM count. A page that the guest touches after all is simply its own again, and zeroed.
 * Each call may stop the CPUs for a moment, so pass runs of pages.
 */
@ProviderType
public interface Balloon {
    /** The statistic that says how many bytes the guest could give up without swapping. */
    String AVAILABLE = "available";

    /** The guest will not use these pages until it deflates them. */
    void inflate(long address, long size);

    void deflate(long address, long size);

    /** The guest's driver has forgotten what it gave. A reset of the machine needs no such call. */
    void deflateAll();

    /** The guest needs nothing that is in these pages, and may use them again at any time. */
    void discard(long address, long size);

    /** Passes on one of the guest's own figures about its memory, such as {@link #AVAILABLE}. */
    void report(String statistic, long value);
}
