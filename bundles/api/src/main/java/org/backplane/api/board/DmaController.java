package org.backplane.api.board;

import java.lang.foreign.MemorySegment;
import org.backplane.api.device.DmaChannel;
import org.osgi.annotation.versioning.ConsumerType;

/** The role of the chip behind each {@link DmaChannel}. The core calls it, and hears {@link BoardContext#dmaReady}. */
@ConsumerType
public interface DmaController {
    int CHANNELS = 8;

    /** The channel that joins the PC's two controllers, which no device can have. */
    int CASCADE = 4;

    DmaChannel.Burst toMemory(int channel, MemorySegment from);

    DmaChannel.Burst fromMemory(int channel, MemorySegment into);
}
