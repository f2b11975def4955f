package org.backplane.core.bus;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.DmaController;
import org.backplane.api.device.DmaChannel;
import org.backplane.api.pdm.Task;
import org.jspecify.annotations.Nullable;

/** The DMA lines of one machine's ISA bus, between the devices and whichever chip is the controller. */
public final class DmaChannels {
    private final DmaController controller;
    private final List<Line> lines = new CopyOnWriteArrayList<>();

    public DmaChannels(DmaController controller) {
        this.controller = controller;
    }

    /** The device hears of its channel through a task, so that the controller never enters a device's section. */
    public Line line(int channel, Task ready) {
        return new Line(channel, ready);
    }

    /** See {@link BoardContext#dmaReady}. */
    public void ready(int channel) {
        for (Line line : lines) {
            if (line.channel == channel) {
                line.ready.schedule();
            }
        }
    }

    /** One device's request and acknowledge lines. */
    public final class Line implements DmaChannel, Resource {
        private final int channel;
        private final Task ready;

        private Line(int channel, Task ready) {
            this.channel = channel;
            this.ready = ready;
        }

        @Override
        public Burst toMemory(MemorySegment from) {
            return Objects.requireNonNullElse(controller.toMemory(channel, from), Burst.NONE);
        }

        @Override
        public Burst fromMemory(MemorySegment into) {
            return Objects.requireNonNullElse(controller.fromMemory(channel, into), Burst.NONE);
        }

        /** The guest may have opened the channel since the predecessor's state was taken. */
        @Override
        public void activate(@Nullable Resource predecessor) {
            lines.add(this);
            if (predecessor != null) {
                ready.schedule();
            }
        }

        @Override
        public void release() {
            lines.remove(this);
        }

        @Override
        public List<String> describe() {
            return List.of("dma " + channel);
        }
    }
}
