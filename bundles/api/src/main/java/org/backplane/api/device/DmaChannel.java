package org.backplane.api.device;

import java.lang.foreign.MemorySegment;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A channel of the ISA bus's DMA controller. The guest says where the data is and how much there is; the device moves
 * it at its own pace. Channels 5 to 7 move whole 16-bit words.
 */
@ProviderType
public interface DmaChannel {
    /**
     * What one call has moved.
     *
     * @param bytes fewer than were offered if the count ran out, and none while the guest has the channel masked
     * @param terminalCount whether the guest's count ran out with the last of them
     */
    record Burst(int bytes, boolean terminalCount) {
        public static final Burst NONE = new Burst(0, false);
    }

    Burst toMemory(MemorySegment from);

    Burst fromMemory(MemorySegment into);
}
