package org.backplane.api.display;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One viewer's copy of all of a machine's monitors, each in its place. A {@link Screen} keeps it up to date. */
public final class Picture {
    /** Bounds what a guest can make the host allocate. */
    public static final int MAX_PIXELS = 1 << 25;

    /** The alpha of a pixel that is shown. One that is on no monitor, or that seamless mode hides, is zero. */
    public static final int OPAQUE = 0xff00_0000;

    private int width;
    private int height;
    private int[] pixels = new int[0];
    private List<Area> monitors = List.of();
    private @Nullable PointerShape pointer;
    private @Nullable Area pointerArea;
    private long source;
    private long moment;

    public int width() {
        return width;
    }

    public int height() {
        return height;
    }

    public Area bounds() {
        return new Area(0, 0, width, height);
    }

    /** The picture's own array: 0xAARRGGBB, row by row. */
    public int[] pixels() {
        return pixels;
    }

    public int pixel(int x, int y) {
        return pixels[Objects.checkIndex(y, height) * width + Objects.checkIndex(x, width)];
    }

    public List<Area> monitors() {
        return monitors;
    }

    /** The same object until the shape changes. Empty if the guest draws its pointer itself, or has none. */
    public Optional<PointerShape> pointer() {
        return Optional.ofNullable(pointer);
    }

    /** What the guest spreads the range of an absolute pointer over. It may be more or less than the picture. */
    public Area pointerArea() {
        return pointerArea == null ? bounds() : pointerArea;
    }

    /** For a screen. Null means all of the picture. */
    public void setPointerArea(@Nullable Area area) {
        pointerArea = area;
    }

    /**
     * For a screen: makes the picture just large enough for these monitors, and clears it.
     *
     * @throws IllegalArgumentException if one is empty or at a negative place, or all span more than {@link #MAX_PIXELS}
     */
    public void layOut(List<Area> layout) {
        long right = layout.stream()
                .mapToLong(area -> (long) area.x() + area.width())
                .max()
                .orElse(0);
        long bottom = layout.stream()
                .mapToLong(area -> (long) area.y() + area.height())
                .max()
                .orElse(0);
        if (layout.stream().anyMatch(area -> area.isEmpty() || area.x() < 0 || area.y() < 0)
                || (double) right * bottom > MAX_PIXELS) {
            throw new IllegalArgumentException("no picture can hold " + layout);
        }
        monitors = List.copyOf(layout);
        width = (int) right;
        height = (int) bottom;
        pixels = new int[width * height];
    }

    /** For a screen. */
    public void setPointer(@Nullable PointerShape shape) {
        pointer = shape;
    }

    /**
     * For a screen, which so needs to know nothing of its viewers: notes up to when this picture is right.
     *
     * @param source a number that no other screen has, nor this one before it was replaced or restored
     * @param moment a positive number that grows with the screen's changes
     */
    public void stamp(long source, long moment) {
        this.source = source;
        this.moment = moment;
    }

    /** The moment of the last {@link #stamp} if it came from that source, and else 0: all must be drawn. */
    public long momentOf(long source) {
        return this.source == source ? moment : 0;
    }

    /** Has the next refresh draw everything. */
    public void invalidate() {
        moment = 0;
    }
}
