package org.backplane.drivers.vnc;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Screen;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.Link;

/** The screen above a driver, for threads that are outside the chain's critical section. */
record ChainScreen(Link<Screen> above, CriticalSection section) implements Screen {
    @Override
    public List<Area> refresh(Picture picture) {
        return ask(screen -> screen.refresh(picture), List.of());
    }

    @Override
    public boolean hasMode() {
        return ask(Screen::hasMode, false);
    }

    @Override
    public int monitorCount() {
        return ask(Screen::monitorCount, 0);
    }

    @Override
    public boolean resize(List<Area> monitors) {
        return ask(screen -> screen.resize(monitors), false);
    }

    private <T> T ask(Function<Screen, T> question, T withoutScreen) {
        return section.call(
                () -> Optional.ofNullable(above.peer()).map(question).orElse(withoutScreen));
    }
}
