package org.backplane.devices.vga;

import org.backplane.api.display.Area;

/**
 * One monitor that is on, and its place among the others.
 *
 * @param reportsChanges whether the guest says what it has drawn, so that its writes need no tracking
 */
record Monitor(int index, int x, int y, Scanout scanout, boolean reportsChanges) {
    Area area() {
        return new Area(x, y, scanout.width(), scanout.height());
    }

    Monitor at(int newX, int newY) {
        return new Monitor(index, newX, newY, scanout, reportsChanges);
    }

    String describe() {
        return "%dx%d+%d+%d (%s)".formatted(scanout.width(), scanout.height(), x, y, scanout.format());
    }
}
