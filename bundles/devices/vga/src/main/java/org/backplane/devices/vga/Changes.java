package org.backplane.devices.vga;

import java.util.Optional;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.display.Area;
import org.jspecify.annotations.Nullable;

/** Passes on what the guest says it has drawn on one monitor. */
final class Changes {
    private final int index;
    private final Card.CardState card;
    private final DeviceRam vram;
    private final Display display;
    private @Nullable Ring ring;

    /** Linux describes the monitor anew for each update, and then names the rectangles, or none if it means all. */
    private boolean awaitsRectangles;

    Changes(int index, Card.CardState card, DeviceRam vram, Display display) {
        this.index = index;
        this.card = card;
        this.vram = vram;
        this.display = display;
    }

    /** Finds the ring where the state says it is. */
    void restored() {
        long offset = head().ringOffset;
        ring = offset == Head.NO_RING ? null : new Ring(vram, offset, this::drawn);
        drawn(Optional.empty());
    }

    void moveRing(long offset) {
        if (ring != null) {
            ring.setEnabled(false);
        }
        head().ringOffset = offset;
        restored();
        if (ring != null) {
            ring.drain();
            ring.setEnabled(true);
        }
    }

    /** For a viewer. */
    void report() {
        if (ring != null) {
            ring.read();
        }
        if (awaitsRectangles) {
            drawn(Optional.empty());
        }
    }

    void flush() {
        if (ring != null) {
            ring.drain();
        }
    }

    void beginUpdate() {
        flush();
        report();
        awaitsRectangles = true;
    }

    private void drawn(Optional<Area> rectangle) {
        awaitsRectangles = false;
        if (rectangle.isEmpty()) {
            display.changed(index, 0, Integer.MAX_VALUE);
            return;
        }
        // The interface counts from the desktop's corner, and Linux from that of the monitor's own frame buffer.
        Area area = rectangle.get();
        Head head = head();
        int panned = head.pitch == 0 ? 0 : Integer.divideUnsigned(head.startOffset, head.pitch);
        display.changed(index, area.y() - head.y, area.bottom() - head.y);
        display.changed(index, area.y() - panned, area.bottom() - panned);
    }

    private Head head() {
        return card.vbva.heads[index];
    }
}
