package org.backplane.api.device;

import java.util.BitSet;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Memory on a card, such as a frame buffer, which the CPU reaches through a BAR as fast as RAM. Its addresses here are
 * offsets, and any is safe: beyond the end a read gives all ones and a write is dropped.
 *
 * <p>It holds zeros after a reset, and takes host memory only for pages that have been written. It belongs to the machine
 * and not to the device's state: it is forked, saved and migrated as RAM is, and new code finds it as the old code left it.
 * Any thread may use it, once the device has been constructed.
 */
@ProviderType
public interface DeviceRam extends GuestMemory {
    int PAGE_SIZE = 4096;

    long size();

    /** The guest physical address in the BAR, whether or not decoding is on. It is 0 until the guest has placed it. */
    long address();

    /** Fills a range with zeros, and gives its whole pages back to the host. */
    void clear(long offset, long length);

    /**
     * The numbers of the pages that the guest or the device may have written since the last call. The first call starts the
     * tracking, and names every page. A write that a later read does not see is reported by the next call.
     *
     * <p>This takes no lock when nothing has changed. Otherwise the guest's next write to each of the pages is slower.
     */
    BitSet takeDirty();

    /** Ends the tracking, until the next {@link #takeDirty}. */
    void stopTracking();
}
