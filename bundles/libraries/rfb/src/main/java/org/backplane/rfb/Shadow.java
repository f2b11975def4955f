package org.backplane.rfb;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.backplane.api.display.Area;

/**
 * What a viewer has on its screen. A card says only where something may have changed, often by whole pages, so those
 * places are compared with this before anything is sent.
 */
final class Shadow {
    private static final int TILE = 16;
    /** No picture has this pixel, which has a colour and is not shown. */
    private static final int UNKNOWN = 1;
    /** To send this many unchanged tiles costs less than to start another rectangle. */
    private static final int MAX_GAP = 2;

    private final Area bounds;
    private final int[] pixels;
    private final int columns;
    private final BitSet suspects = new BitSet();

    Shadow(int width, int height) {
        bounds = new Area(0, 0, width, height);
        pixels = new int[width * height];
        columns = Math.ceilDiv(width, TILE);
        forget(bounds);
    }

    Area bounds() {
        return bounds;
    }

    void copy(Area area, Block into) {
        into.load(pixels, bounds.width(), area);
    }

    /** The picture may have changed there. */
    void suspect(Area area) {
        Area inside = area.intersection(bounds);
        if (!inside.isEmpty()) {
            for (int row = inside.y() / TILE; row * TILE < inside.bottom(); row++) {
                suspects.set(row * columns + inside.x() / TILE, row * columns + Math.ceilDiv(inside.right(), TILE));
            }
        }
    }

    /** The viewer has lost what it had there. */
    void forget(Area area) {
        Area inside = area.intersection(bounds);
        if (!inside.isEmpty()) {
            for (int y = inside.y(); y < inside.bottom(); y++) {
                Arrays.fill(pixels, offset(inside.x(), y), offset(inside.right(), y), UNKNOWN);
            }
            suspect(inside);
        }
    }

    /** Looks for rows that have only moved up or down, and moves them here as the viewer will. */
    Optional<Scroll> followScroll(int[] picture) {
        if (suspects.cardinality() * TILE * TILE < pixels.length / 8) {
            return Optional.empty();
        }
        Area suspected =
                suspects.stream().mapToObj(this::tile).reduce(Areas::around).orElse(bounds);
        Optional<Scroll> found = Scroll.find(pixels, picture, bounds.width(), suspected);
        found.ifPresent(scroll -> {
            scroll.apply(pixels, bounds.width());
            suspect(scroll.target());
        });
        return found;
    }

    /** Takes over what differs within {@code wanted}, and returns it as rectangles that an {@link Encoder} can take. */
    List<Area> catchUp(int[] picture, Area wanted) {
        List<Area> rectangles = new ArrayList<>();
        for (int index = suspects.nextSetBit(0); index >= 0; index = suspects.nextSetBit(index + 1)) {
            Area tile = tile(index);
            Area part = tile.intersection(wanted);
            if (part.equals(tile)) {
                suspects.clear(index);
            }
            if (!part.isEmpty() && takeOver(picture, part)) {
                addToRow(rectangles, part);
            }
        }
        return stacked(rectangles);
    }

    private boolean takeOver(int[] picture, Area part) {
        boolean differed = false;
        for (int y = part.y(); y < part.bottom(); y++) {
            int from = offset(part.x(), y);
            int to = from + part.width();
            if (differed || !Arrays.equals(picture, from, to, pixels, from, to)) {
                System.arraycopy(picture, from, pixels, from, part.width());
                differed = true;
            }
        }
        return differed;
    }

    private static void addToRow(List<Area> strips, Area part) {
        if (!strips.isEmpty()) {
            Area last = strips.getLast();
            if (last.y() == part.y()
                    && part.x() - last.right() <= MAX_GAP * TILE
                    && part.right() - last.x() <= TightEncoder.MAX_WIDTH) {
                strips.set(strips.size() - 1, Areas.around(last, part));
                return;
            }
        }
        strips.add(part);
    }

    /** Joins each strip to one of the same width right above it. */
    private static List<Area> stacked(List<Area> strips) {
        List<Area> rectangles = new ArrayList<>();
        Map<Integer, Integer> lastByLeftEdge = new HashMap<>();
        for (Area strip : strips) {
            Integer place = lastByLeftEdge.get(strip.x());
            if (place != null && fitsBelow(rectangles.get(place), strip)) {
                rectangles.set(place, Areas.around(rectangles.get(place), strip));
            } else {
                lastByLeftEdge.put(strip.x(), rectangles.size());
                rectangles.add(strip);
            }
        }
        return rectangles;
    }

    private static boolean fitsBelow(Area above, Area strip) {
        return above.bottom() == strip.y()
                && above.width() == strip.width()
                && strip.width() * (above.height() + strip.height()) <= Block.MAX_PIXELS;
    }

    private Area tile(int index) {
        return new Area(index % columns * TILE, index / columns * TILE, TILE, TILE).intersection(bounds);
    }

    private int offset(int x, int y) {
        return y * bounds.width() + x;
    }
}
