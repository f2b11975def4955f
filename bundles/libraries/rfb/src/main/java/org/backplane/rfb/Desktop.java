package org.backplane.rfb;

import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Screen;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Offers;

/**
 * What a viewer is shown and may touch.
 *
 * @param name for the title of the viewer's window
 * @param offers where the keyboard, the pointer and the clipboard are found
 * @param isGone ends the sessions
 */
public record Desktop(String name, Screen screen, Offers offers, boolean isViewOnly, BooleanSupplier isGone) {
    /** A machine's first graphics card, whichever that is at each moment. */
    public static Desktop of(Machine machine) {
        Offers offers = new Offers() {
            @Override
            public <T> List<T> of(Class<T> type) {
                return machine.offers().of(type);
            }
        };
        return new Desktop(
                machine.name(), new FirstScreen(offers), offers, false, () -> machine.status() == Machine.Status.OFF);
    }

    /** The same, for a viewer whose keys, pointer, clipboard and window size are ignored. */
    public Desktop viewOnly() {
        return new Desktop(name, screen, offers, true, isGone);
    }

    private record FirstScreen(Offers offers) implements Screen {
        @Override
        public List<Area> refresh(Picture picture) {
            return find().map(screen -> screen.refresh(picture)).orElse(List.of());
        }

        @Override
        public boolean hasMode() {
            return find().map(Screen::hasMode).orElse(false);
        }

        @Override
        public int monitorCount() {
            return find().map(Screen::monitorCount).orElse(0);
        }

        @Override
        public boolean resize(List<Area> monitors) {
            return find().map(screen -> screen.resize(monitors)).orElse(false);
        }

        private Optional<Screen> find() {
            return offers.of(Screen.class).reversed().stream().findFirst();
        }
    }
}
