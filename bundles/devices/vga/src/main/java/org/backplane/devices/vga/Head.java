package org.backplane.devices.vga;

import org.backplane.api.device.DeviceRam;
import org.backplane.api.display.Area;
import org.backplane.api.state.State;

/** What the guest has said through VBVA about one monitor. */
final class Head implements State {
    static final long NO_RING = -1;

    /** How far from the first monitor another can be. */
    static final int MAX_ORIGIN = 1 << 16;

    enum Power {
        /** The guest has not spoken of it. */
        UNSET,
        DISABLED,
        BLANK,
        ON
    }

    Power power = Power.UNSET;
    int x;
    int y;
    int width = 640;
    int height = 480;
    int depth;
    int viewOffset;
    int startOffset;
    int pitch;
    long ringOffset = NO_RING;

    boolean isShown() {
        return power == Power.BLANK || power == Power.ON;
    }

    Scanout scanout(DeviceRam vram, Dac dac) {
        if (power != Power.ON || depth < 8) {
            return new Scanout.Blank(width, height);
        }
        long offset = Integer.toUnsignedLong(viewOffset) + Integer.toUnsignedLong(startOffset);
        Palette palette = depth == 8 ? dac.palette(false) : Palette.NONE;
        return new Framebuffer(offset, Integer.toUnsignedLong(pitch), width, height, depth, palette).within(vram);
    }

    static boolean isPossible(Area place) {
        return !place.isEmpty()
                && Math.max(place.width(), place.height()) <= Framebuffer.MAX_SIDE
                && Math.max(Math.abs((long) place.x()), Math.abs((long) place.y())) <= MAX_ORIGIN;
    }

    Area place() {
        return new Area(x, y, width, height);
    }

    @Override
    public void validate() {
        if (!isPossible(place())) {
            throw new IllegalArgumentException("no monitor can be at " + place());
        }
        State.requireRange("depth", depth, 0, 0xffff);
        State.requireRange("ringOffset", ringOffset, NO_RING, 1L << 33);
    }
}
