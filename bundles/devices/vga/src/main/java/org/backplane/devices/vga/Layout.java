package org.backplane.devices.vga;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;

/**
 * The guest's monitors as one picture holds them: from 0,0 on, with none over another.
 *
 * @param left where the picture begins on the guest's desktop
 */
record Layout(List<Monitor> monitors, int left, int top) {
    private static final Layout ALL_OFF =
            new Layout(List.of(new Monitor(0, 0, 0, new Scanout.Blank(640, 480), false)), 0, 0);

    /** A monitor that overlaps an earlier one goes to the right of them. One that makes the picture too large is left out. */
    static Layout of(List<Monitor> wanted) {
        int left = wanted.stream().mapToInt(Monitor::x).min().orElse(0);
        int top = wanted.stream().mapToInt(Monitor::y).min().orElse(0);
        List<Monitor> placed = new ArrayList<>();
        int right = 0;
        int bottom = 0;
        for (Monitor each : wanted) {
            Monitor monitor = each.at(each.x() - left, each.y() - top);
            if (overlaps(monitor.area(), placed)) {
                monitor = monitor.at(right, 0);
            }
            int newRight = Math.max(right, monitor.area().right());
            int newBottom = Math.max(bottom, monitor.area().bottom());
            if ((long) newRight * newBottom <= Picture.MAX_PIXELS) {
                placed.add(monitor);
                right = newRight;
                bottom = newBottom;
            }
        }
        return placed.isEmpty() ? ALL_OFF : new Layout(placed, left, top);
    }

    Area inPicture(Area onDesktop) {
        return new Area(onDesktop.x() - left, onDesktop.y() - top, onDesktop.width(), onDesktop.height());
    }

    private static boolean overlaps(Area area, List<Monitor> others) {
        return others.stream()
                .anyMatch(other -> !other.area().intersection(area).isEmpty());
    }
}
