package org.backplane.devices.vga;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Opaque colours by their numbers. */
final class Palette {
    static final Palette NONE = new Palette(new int[0]);

    private final int[] colors;

    Palette(int[] colors) {
        this.colors = colors;
    }

    int color(int index) {
        return colors[index];
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Palette that && Arrays.equals(colors, that.colors);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(colors);
    }
}
