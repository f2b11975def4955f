package org.backplane.api.display;

/** What a viewer draws at its pointer, where the guest does not draw it into the picture. */
public final class PointerShape {
    /** The guest has a pointer of this kind, and hides it. */
    public static final PointerShape HIDDEN = new PointerShape(0, 0, 0, 0, new int[0]);

    private final int width;
    private final int height;
    private final int hotX;
    private final int hotY;
    private final int[] pixels;

    /** @param pixels 0xAARRGGBB, row by row, not premultiplied */
    public PointerShape(int width, int height, int hotX, int hotY, int[] pixels) {
        if (width < 0 || height < 0 || (long) width * height != pixels.length) {
            throw new IllegalArgumentException("%d pixels are not %dx%d".formatted(pixels.length, width, height));
        }
        this.width = width;
        this.height = height;
        this.hotX = hotX;
        this.hotY = hotY;
        this.pixels = pixels.clone();
    }

    public int width() {
        return width;
    }

    public int height() {
        return height;
    }

    public int hotX() {
        return hotX;
    }

    public int hotY() {
        return hotY;
    }

    public int pixel(int x, int y) {
        return pixels[y * width + x];
    }
}
