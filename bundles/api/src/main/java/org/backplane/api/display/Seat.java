package org.backplane.api.display;

import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.backplane.api.input.Keyboard;
import org.backplane.api.input.Pointer;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.Offers;

/**
 * One user's place at a machine: its screen, and whichever keyboard and pointer the guest listens to. One thread may
 * watch while another gives input. Use it from outside all critical sections.
 */
public final class Seat {
    private static final int MAX_USAGE = 0xff;

    private final Offers offers;
    private final Screen screen;
    private final Picture picture = new Picture();
    private final BitSet keysDown = new BitSet();
    private Optional<List<Area>> visible = Optional.empty();
    private volatile Area pointerArea = new Area(0, 0, 0, 0);
    private boolean hasPointed;
    private int lastX;
    private int lastY;
    private int buttonsDown;

    /** A seat at any screen, such as the one above a driver in a display chain. */
    public Seat(Offers offers, Screen screen) {
        this.offers = offers;
        this.screen = screen;
    }

    /**
     * A seat at a machine's first graphics card.
     *
     * @throws MachineException if it has none
     */
    public static Seat at(Machine machine) {
        List<Screen> screens = machine.offers().of(Screen.class);
        if (screens.isEmpty()) {
            throw new MachineException(machine.name() + " has no graphics card, and so no screen");
        }
        return new Seat(machine.offers(), screens.getLast());
    }

    public Screen screen() {
        return screen;
    }

    /** As of the last {@link #refresh}. */
    public Picture picture() {
        return picture;
    }

    /** Brings the picture up to date, without what seamless mode hides, and returns the areas that may have changed. */
    public List<Area> refresh() {
        Optional<List<Area>> regions = offers.of(VisibleRegions.class).stream()
                .map(VisibleRegions::visibleRegions)
                .filter(Objects::nonNull)
                .flatMap(Optional::stream)
                .findFirst();
        if (!regions.equals(visible)) {
            visible = regions;
            picture.invalidate();
        }
        List<Area> changed =
                refreshFromFirmware().orElseGet(() -> Objects.requireNonNullElse(screen.refresh(picture), List.of()));
        regions.ifPresent(shown -> changed.forEach(area -> hide(area, shown)));
        pointerArea = picture.pointerArea();
        return changed;
    }

    /** The keyboard that {@link #key} would use now. */
    public Optional<Keyboard> keyboard() {
        return offers.of(Keyboard.class).stream().filter(Keyboard::isActive).findFirst();
    }

    /** See {@link Keyboard#key}. It also returns false if the guest listens to no keyboard. */
    public synchronized boolean key(int usage, boolean down) {
        if (usage < 0 || usage > MAX_USAGE) {
            return true;
        }
        boolean taken = keyboard().filter(keyboard -> keyboard.key(usage, down)).isPresent();
        if (taken) {
            keysDown.set(usage, down);
        }
        return taken;
    }

    /**
     * Points at a pixel of the picture. A guest that has only a mouse is moved by the difference.
     *
     * @param buttons those of {@link Pointer} that are down
     * @param wheel notches away from the user
     */
    public synchronized void point(int x, int y, int buttons, int wheel) {
        // Also if this seat has not moved, since another may have.
        if (!moveTo(x, y) && hasPointed && (x != lastX || y != lastY)) {
            moveBy(x - lastX, y - lastY);
        }
        hasPointed = true;
        lastX = x;
        lastY = y;
        if (buttons != buttonsDown || wheel != 0) {
            press(buttons, wheel);
        }
    }

    /** Puts the pointer on a pixel of the picture. Returns false if the guest listens to no device that can. */
    public boolean moveTo(int x, int y) {
        Area span = pointerArea;
        return !span.isEmpty()
                && tryEach(pointer ->
                        pointer.moveTo(scale(x - span.x(), span.width()), scale(y - span.y(), span.height())));
    }

    /** See {@link Pointer#moveBy}. */
    public boolean moveBy(int x, int y) {
        return tryEach(pointer -> pointer.moveBy(x, y));
    }

    /** See {@link Pointer#press}. */
    public synchronized boolean press(int buttons, int wheel) {
        buttonsDown = buttons;
        return tryEach(pointer -> pointer.press(buttons, wheel));
    }

    /** Lets go of all keys and buttons, as a viewer must when it leaves. */
    public synchronized void release() {
        for (int usage : keysDown.stream().toArray()) {
            key(usage, false);
        }
        if (buttonsDown != 0) {
            press(0, 0);
        }
    }

    private boolean tryEach(Predicate<Pointer> action) {
        for (Pointer pointer : offers.of(Pointer.class)) {
            if (action.test(pointer)) {
                return true;
            }
        }
        return false;
    }

    /** The middle of the pixel, which guests map back to it however they round. */
    private static int scale(int pixel, int size) {
        return Math.clamp((2L * pixel + 1) * (Pointer.MAX + 1) / (2L * size), 0, Pointer.MAX);
    }

    private Optional<List<Area>> refreshFromFirmware() {
        List<FirmwareScreen> standIns = offers.of(FirmwareScreen.class);
        return standIns.isEmpty() || screen.hasMode()
                ? Optional.empty()
                : Objects.requireNonNullElse(standIns.getFirst().refresh(picture), Optional.empty());
    }

    private void hide(Area area, List<Area> shown) {
        List<Area> inside = shown.stream()
                .map(area::intersection)
                .filter(part -> !part.isEmpty())
                .toList();
        BitSet kept = new BitSet();
        for (int y = area.y(); y < area.bottom(); y++) {
            kept.clear();
            for (Area part : inside) {
                if (y >= part.y() && y < part.bottom()) {
                    kept.set(part.x(), part.right());
                }
            }
            for (int x = kept.nextClearBit(area.x()); x < area.right(); x = kept.nextClearBit(x + 1)) {
                picture.pixels()[y * picture.width() + x] = 0;
            }
        }
    }
}
