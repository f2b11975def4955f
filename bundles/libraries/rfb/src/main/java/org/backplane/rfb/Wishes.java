package org.backplane.rfb;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.backplane.api.display.Area;
import org.jspecify.annotations.Nullable;

/** What a viewer has asked for, on its way from the thread that reads to the thread that sends. */
final class Wishes {
    /**
     * The wishes at one moment.
     *
     * @param wanted null unless the viewer has asked for an update since the last order
     * @param lost where it has asked for all pixels, changed or not
     */
    record Order(
            PixelFormat format,
            List<Encoding> encodings,
            @Nullable Area wanted,
            @Nullable Area lost,
            List<Layout.Answer> answers,
            int pointerX,
            int pointerY) {}

    static final int MAX_ANSWERS = 16;

    private final List<Layout.Answer> answers = new ArrayList<>();
    private PixelFormat format = PixelFormat.NATIVE;
    private List<Encoding> encodings = List.of();
    private @Nullable Area wanted;
    private @Nullable Area lost;
    private int pointerX;
    private int pointerY;
    private long lastInput = System.nanoTime();
    private boolean hasNews;

    synchronized void setFormat(PixelFormat format) {
        this.format = format;
    }

    synchronized void setEncodings(List<Encoding> encodings) {
        this.encodings = encodings;
    }

    synchronized void request(Area area, boolean incremental) {
        wanted = wanted == null ? area : Areas.around(wanted, area);
        if (!incremental) {
            lost = lost == null ? area : Areas.around(lost, area);
        }
        wake();
    }

    synchronized void answer(Layout.Answer answer) {
        if (answers.size() < MAX_ANSWERS) {
            answers.add(answer);
        }
        wake();
    }

    synchronized void pointAt(int x, int y) {
        pointerX = x;
        pointerY = y;
        noteInput();
    }

    /** The guest is likely to draw something soon. */
    synchronized void noteInput() {
        lastInput = System.nanoTime();
        wake();
    }

    synchronized long lastInput() {
        return lastInput;
    }

    synchronized void wake() {
        hasNews = true;
        notifyAll();
    }

    /** Returns after that long, or sooner if there is news since the last order. */
    synchronized void await(long nanos) throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        if (!hasNews) {
            TimeUnit.NANOSECONDS.timedWait(this, nanos);
        }
    }

    synchronized Order take() {
        Order order = new Order(format, encodings, wanted, lost, List.copyOf(answers), pointerX, pointerY);
        wanted = null;
        lost = null;
        answers.clear();
        hasNews = false;
        return order;
    }
}
