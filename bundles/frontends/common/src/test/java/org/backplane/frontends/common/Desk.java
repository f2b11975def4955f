package org.backplane.frontends.common;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Screen;
import org.backplane.api.display.VisibleRegions;
import org.backplane.api.input.Keyboard;
import org.backplane.api.input.Pointer;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;

/** A device with two monitors whose pixels hold their own places, and a keyboard and a tablet that keep a log. */
final class Desk implements Screen, VisibleRegions, Keyboard, Pointer {
    final List<String> log = new ArrayList<>();
    Optional<List<Area>> regions = Optional.empty();
    boolean isAbsolute = true;
    int keysBeforeItHangs = Integer.MAX_VALUE;
    int refusals;

    Bench start() {
        return Bench.of(Fixtures.device("desk", context -> {
            context.offer(Screen.class, this);
            context.offer(VisibleRegions.class, this);
            context.offer(Keyboard.class, this);
            context.offer(Pointer.class, this);
        }));
    }

    static int colourAt(int x, int y) {
        return Picture.OPAQUE | x << 8 | y;
    }

    @Override
    public List<Area> refresh(Picture picture) {
        if (picture.momentOf(1) != 0) {
            return List.of();
        }
        picture.layOut(List.of(new Area(0, 0, 8, 4), new Area(8, 1, 8, 3)));
        for (Area monitor : picture.monitors()) {
            for (int y = monitor.y(); y < monitor.bottom(); y++) {
                for (int x = monitor.x(); x < monitor.right(); x++) {
                    picture.pixels()[y * picture.width() + x] = colourAt(x, y);
                }
            }
        }
        picture.stamp(1, 1);
        return List.of(picture.bounds());
    }

    @Override
    public int monitorCount() {
        return 2;
    }

    @Override
    public boolean resize(List<Area> monitors) {
        return false;
    }

    @Override
    public Optional<List<Area>> visibleRegions() {
        return regions;
    }

    @Override
    public boolean isActive() {
        return true;
    }

    @Override
    public boolean key(int usage, boolean down) {
        return refusals-- <= 0 && log.add((down ? "+" : "-") + Integer.toHexString(usage));
    }

    @Override
    public boolean hasUnread() {
        return log.size() > keysBeforeItHangs;
    }

    @Override
    public boolean moveTo(int x, int y) {
        return isAbsolute && log.add("to %x %x".formatted(x, y));
    }

    @Override
    public boolean moveBy(int x, int y) {
        return log.add("by " + x + " " + y);
    }

    @Override
    public boolean press(int buttons, int wheel) {
        return log.add("press " + buttons + " " + wheel);
    }
}
