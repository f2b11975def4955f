package org.backplane.rfb;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import org.backplane.api.display.Area;

/**
 * Rows that a viewer can copy from elsewhere on its own screen. They are found by their hashes alone: pixels are
 * compared after the copy, so a wrong guess costs only time.
 */
record Scroll(Area target, int sourceY) {
    private static final int MIN_ROWS = 32;
    private static final int MIN_VOTES = 8;
    private static final int AMBIGUOUS = -1;
    private static final int[] WEIGHTS =
            new SplittableRandom(1).ints(4096).map(weight -> weight | 1).toArray();

    static Optional<Scroll> find(int[] before, int[] after, int stride, Area area) {
        int[] old = hashRows(before, stride, area);
        int[] fresh = hashRows(after, stride, area);
        int distance = likeliestDistance(old, fresh);
        if (distance == 0) {
            return Optional.empty();
        }
        int longest = 0;
        int start = 0;
        int run = 0;
        for (int row = Math.max(0, -distance); row < old.length - Math.max(0, distance); row++) {
            run = fresh[row] == old[row + distance] ? run + 1 : 0;
            if (run > longest) {
                longest = run;
                start = area.y() + row + 1 - run;
            }
        }
        return longest < MIN_ROWS
                ? Optional.empty()
                : Optional.of(new Scroll(new Area(area.x(), start, area.width(), longest), start + distance));
    }

    void apply(int[] pixels, int stride) {
        for (int i = 0; i < target.height(); i++) {
            int row = sourceY > target.y() ? i : target.height() - 1 - i;
            int left = row * stride + target.x();
            System.arraycopy(pixels, sourceY * stride + left, pixels, target.y() * stride + left, target.width());
        }
    }

    void write(Bytes out) {
        Encoding.COPY_RECT.begin(target, out).u16(target.x()).u16(sourceY);
    }

    /** Each row that was in just one place votes for how far it has come. Returns 0 if too few agree. */
    private static int likeliestDistance(int[] old, int[] fresh) {
        Map<Integer, Integer> places = HashMap.newHashMap(old.length);
        for (int row = 0; row < old.length; row++) {
            places.merge(old[row], row, (_, _) -> AMBIGUOUS);
        }
        int[] votes = new int[2 * old.length];
        int most = MIN_VOTES - 1;
        int likeliest = 0;
        for (int row = 0; row < fresh.length; row++) {
            int place = places.getOrDefault(fresh[row], AMBIGUOUS);
            if (place != AMBIGUOUS && place != row && ++votes[old.length + place - row] > most) {
                most++;
                likeliest = place - row;
            }
        }
        return likeliest;
    }

    /** A weighted sum, which HotSpot computes with vectors. */
    private static int[] hashRows(int[] pixels, int stride, Area area) {
        int width = Math.min(area.width(), WEIGHTS.length);
        int[] hashes = new int[area.height()];
        for (int row = 0; row < hashes.length; row++) {
            int start = (area.y() + row) * stride + area.x();
            int sum = 0;
            for (int x = 0; x < width; x++) {
                sum += pixels[start + x] * WEIGHTS[x];
            }
            hashes[row] = sum;
        }
        return hashes;
    }
}
