package org.backplane.core.tools;

import java.time.Duration;
import java.util.List;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.core.gate.Section;
import org.jspecify.annotations.Nullable;

/** An instance's section as the instance sees it, which is where its threads are held and ended. */
public final class OwnSection implements CriticalSection {
    private final Section section;
    private final List<GatedThread> threads;

    public OwnSection(Section section, List<GatedThread> threads) {
        this.section = section;
        this.threads = threads;
    }

    @Override
    public void enter() {
        GatedThread own = ownThreadOutside();
        do {
            if (own != null) {
                own.awaitTurn();
            }
            section.enter();
        } while (own != null && !own.mayStay());
    }

    @Override
    public boolean tryEnter(Duration timeout) {
        GatedThread own = ownThreadOutside();
        do {
            if (own != null) {
                own.awaitTurn();
            }
            if (!section.tryEnter(timeout)) {
                return false;
            }
        } while (own != null && !own.mayStay());
        return true;
    }

    @Override
    public void leave() {
        section.leave();
        GatedThread own = ownThreadOutside();
        if (own != null) {
            own.afterLeaving();
        }
    }

    private @Nullable GatedThread ownThreadOutside() {
        if (!section.isHeldByCurrentThread()) {
            for (GatedThread thread : threads) {
                if (thread.isCurrent()) {
                    return thread;
                }
            }
        }
        return null;
    }
}
