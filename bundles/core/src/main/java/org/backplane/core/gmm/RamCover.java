package org.backplane.core.gmm;

import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;
import org.backplane.core.bus.Resource;
import org.jspecify.annotations.Nullable;

/** Takes a part of the legacy video window away from the CPUs' RAM, so that a device's registers answer there. */
public final class RamCover implements Resource {
    private final GuestRam ram;
    private final MemoryRange range;
    private boolean active;

    /** @throws BadInputException if the RAM there cannot be covered */
    public RamCover(GuestRam ram, MemoryRange range) {
        if ((range.address() | range.size()) % Pages.SIZE != 0
                || range.address() < Layout.VIDEO_WINDOW.address()
                || range.end() > Layout.VIDEO_WINDOW.end()) {
            throw new BadInputException(
                    "its registers at 0x%x would lie in RAM, of which only whole pages from 0xa0000 to 0xbffff can be covered"
                            .formatted(range.address()));
        }
        this.ram = ram;
        this.range = range;
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        active = true;
        change(() -> ram.layout.covers.add(range));
    }

    @Override
    public void release() {
        if (active) {
            active = false;
            change(() -> ram.layout.covers.remove(range));
        }
    }

    private void change(Runnable change) {
        ram.map.writing(() -> {
            change.run();
            ram.tenant.memoryMapChanged(range.address(), range.size());
        });
    }
}
