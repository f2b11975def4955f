package org.backplane.devices.vga;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;

/**
 * Draws monitors into viewers' pictures. It notes the moment at which each row last changed, and a picture knows its own
 * moment, so any number of viewers cost no bookkeeping. Until the first of them asks it holds nothing.
 */
final class Display {
    /** Changed rows that are closer than this are reported as one area. */
    private static final int GAP = 16;

    private static final class Rows {
        final Monitor monitor;
        final long[] changedAt;
        long latest;

        Rows(Monitor monitor) {
            this.monitor = monitor;
            changedAt = new long[monitor.scanout().height()];
        }

        void mark(int top, int bottom, long moment) {
            int from = Math.clamp(top, 0, changedAt.length);
            Arrays.fill(changedAt, from, Math.clamp(bottom, from, changedAt.length), moment);
            latest = moment;
        }
    }

    private final DeviceRam vram;
    private final long source = ThreadLocalRandom.current().nextLong();
    private List<Rows> shown = List.of();

    /** That of changes which no viewer has seen yet. */
    private long moment = 1;

    Display(DeviceRam vram) {
        this.vram = vram;
    }

    /** Has the next refresh take nothing for unchanged. */
    void forget() {
        shown = List.of();
    }

    /** Notes that the guest has drawn in these rows of a monitor. */
    void changed(int monitor, int top, int bottom) {
        for (Rows rows : shown) {
            if (rows.monitor.index() == monitor) {
                rows.mark(top, bottom, moment);
            }
        }
    }

    List<Area> refresh(List<Monitor> monitors, Picture picture) {
        shown = monitors.stream().map(this::rowsOf).toList();
        findWrites();
        long seen = picture.momentOf(source);
        List<Area> places = monitors.stream().map(Monitor::area).toList();
        if (!places.equals(picture.monitors())) {
            picture.layOut(places);
            seen = 0;
        }
        List<Area> changed = new ArrayList<>();
        for (Rows rows : shown) {
            if (rows.latest > seen) {
                draw(rows, seen, picture, changed);
            }
        }
        picture.stamp(source, moment++);
        return seen == 0 ? List.of(picture.bounds()) : changed;
    }

    private Rows rowsOf(Monitor monitor) {
        for (Rows rows : shown) {
            if (rows.monitor.equals(monitor)) {
                return rows;
            }
        }
        Rows rows = new Rows(monitor);
        rows.mark(0, Integer.MAX_VALUE, moment);
        return rows;
    }

    private void findWrites() {
        List<Rows> silent =
                shown.stream().filter(rows -> !rows.monitor.reportsChanges()).toList();
        if (silent.isEmpty()) {
            vram.stopTracking();
            return;
        }
        BitSet pages = vram.takeDirty();
        for (Rows rows : silent) {
            for (int y = 0; y < rows.changedAt.length && !pages.isEmpty(); y++) {
                if (rows.monitor.scanout().dependsOn(y, pages)) {
                    rows.mark(y, y + 1, moment);
                }
            }
        }
    }

    /** Reports only the pixels that differ from the picture's, which is far less than the rows when a guest types. */
    private void draw(Rows rows, long seen, Picture picture, List<Area> changed) {
        Area place = rows.monitor.area();
        Scanout.Painter painter = rows.monitor.scanout().painter(vram);
        int[] pixels = picture.pixels();
        int[] row = new int[place.width()];
        Area band = null;
        for (int y = 0; y < place.height(); y++) {
            if (rows.changedAt[y] <= seen) {
                continue;
            }
            painter.paint(y, row);
            int start = (place.y() + y) * picture.width() + place.x();
            int left = Arrays.mismatch(row, 0, row.length, pixels, start, start + row.length);
            if (left < 0) {
                continue;
            }
            int right = row.length;
            while (row[right - 1] == pixels[start + right - 1]) {
                right--;
            }
            System.arraycopy(row, left, pixels, start + left, right - left);
            Area line = new Area(place.x() + left, place.y() + y, right - left, 1);
            if (band != null && line.y() - band.bottom() < GAP) {
                band = span(changed.removeLast(), line);
            } else {
                band = line;
            }
            changed.add(band);
        }
    }

    private static Area span(Area upper, Area lower) {
        int left = Math.min(upper.x(), lower.x());
        return new Area(left, upper.y(), Math.max(upper.right(), lower.right()) - left, lower.bottom() - upper.y());
    }
}
