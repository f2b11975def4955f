package org.backplane.devices.vga;

import java.nio.ByteBuffer;
import org.backplane.api.display.Picture;
import org.backplane.api.display.PointerShape;
import org.backplane.api.state.State;
import org.backplane.hgsmi.HgsmiBuffer;
import org.jspecify.annotations.Nullable;

/** The pointer's shape, which viewers draw. A pixel that would invert the screen is black. */
final class Cursor implements State {
    private static final int MAX_SIDE = 256;
    private static final int VISIBLE = 1;
    private static final int ALPHA = 2;
    private static final int SHAPE = 4;
    private static final int MASKS = 24;

    private boolean isVisible;
    private int width;
    private int height;
    private int hotX;
    private int hotY;
    private int[] pixels = new int[0];
    private transient @Nullable PointerShape shape;

    /** Takes a {@code VBVA_MOUSE_POINTER_SHAPE}, unless its size is impossible. */
    boolean update(HgsmiBuffer command) {
        int flags = command.getInt(4);
        if ((flags & SHAPE) != 0) {
            int newWidth = command.getInt(16);
            int newHeight = command.getInt(20);
            if (Math.min(newWidth, newHeight) < 1 || Math.max(newWidth, newHeight) > MAX_SIDE) {
                return false;
            }
            pixels = decode(command, newWidth, newHeight, (flags & ALPHA) != 0);
            width = newWidth;
            height = newHeight;
            hotX = Math.clamp(command.getUnsignedInt(8), 0, width - 1);
            hotY = Math.clamp(command.getUnsignedInt(12), 0, height - 1);
            shape = null;
        }
        isVisible = (flags & VISIBLE) != 0;
        return true;
    }

    /** Null until the guest has given one. */
    @Nullable
    PointerShape shape() {
        if (pixels.length == 0) {
            return null;
        }
        if (shape == null) {
            shape = new PointerShape(width, height, hotX, hotY, pixels);
        }
        return isVisible ? shape : PointerShape.HIDDEN;
    }

    void remove() {
        width = height = hotX = hotY = 0;
        pixels = new int[0];
    }

    void restored() {
        shape = null;
    }

    @Override
    public void validate() {
        State.requireRange("width", width, 0, MAX_SIDE);
        State.requireRange("height", height, 0, MAX_SIDE);
        State.requireRange("hotX", hotX, 0, width);
        State.requireRange("hotY", hotY, 0, height);
        State.requireRange("the count of pixels", pixels.length, (long) width * height, (long) width * height);
    }

    private static int[] decode(HgsmiBuffer command, int width, int height, boolean hasAlpha) {
        int maskPitch = Math.ceilDiv(width, 8);
        ByteBuffer and = command.get(MASKS, (maskPitch * height + 3) & ~3);
        int[] colors = new int[width * height];
        command.get(MASKS + (long) and.capacity(), Integer.BYTES * colors.length)
                .asIntBuffer()
                .get(colors);
        for (int index = 0; index < colors.length && !hasAlpha; index++) {
            int x = index % width;
            int color = colors[index] & ~Picture.OPAQUE;
            if ((and.get(index / width * maskPitch + x / 8) & 0x80 >> x % 8) == 0) {
                colors[index] = Picture.OPAQUE | color;
            } else {
                colors[index] = color == 0 ? 0 : Picture.OPAQUE;
            }
        }
        return colors;
    }
}
