package org.backplane.rfb;

import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import org.backplane.api.display.Seat;
import org.backplane.api.input.Pointer;

/** Gives a viewer's keys and pointer to the guest. */
final class Controls {
    private static final int WHEEL_UP = 8;
    private static final int WHEEL_DOWN = 16;
    private static final Duration PATIENCE = Duration.ofSeconds(1);
    private static final Duration RETRY = Duration.ofMillis(2);

    private final Seat seat;
    private final Set<Integer> shiftsDown = new HashSet<>();
    private boolean isStalled;
    private int lastButtons;

    Controls(Seat seat) {
        this.seat = seat;
    }

    /** @param scanCode which key it is, or 0 if the viewer says only what it means */
    void key(boolean down, int keysym, int scanCode) throws InterruptedException {
        int usage = Keys.ofScanCode(scanCode);
        if (usage == Keys.NONE) {
            usage = Keys.ofKeysym(keysym);
            if (down && Keys.dependsOnShift(keysym) && Keys.needsShift(keysym) == shiftsDown.isEmpty()) {
                pressWithShiftReversed(usage);
                return;
            }
        }
        if (usage == Keys.LEFT_SHIFT || usage == Keys.RIGHT_SHIFT) {
            if (down) {
                shiftsDown.add(usage);
            } else {
                shiftsDown.remove(usage);
            }
        }
        if (usage != Keys.NONE) {
            send(usage, down);
        }
    }

    /** @param buttons left, middle and right from the lowest bit, and then the wheel's two directions */
    void point(int buttons, int x, int y) {
        int pressed = buttons & ~lastButtons;
        lastButtons = buttons;
        int held = ((buttons & 1) == 0 ? 0 : Pointer.LEFT)
                | ((buttons & 2) == 0 ? 0 : Pointer.MIDDLE)
                | ((buttons & 4) == 0 ? 0 : Pointer.RIGHT);
        seat.point(x, y, held, ((pressed & WHEEL_UP) == 0 ? 0 : 1) - ((pressed & WHEEL_DOWN) == 0 ? 0 : 1));
    }

    /** The viewer's layout or its Caps Lock gives this character with Shift where the guest's does without, or the reverse. */
    private void pressWithShiftReversed(int usage) throws InterruptedException {
        boolean adds = shiftsDown.isEmpty();
        Set<Integer> shifts = adds ? Set.of(Keys.LEFT_SHIFT) : shiftsDown;
        for (int shift : shifts) {
            send(shift, adds);
        }
        send(usage, true);
        for (int shift : shifts) {
            send(shift, !adds);
        }
    }

    /** Waits for a guest that is slower than the typist, but only once for one that is paused or hangs. */
    private void send(int usage, boolean down) throws InterruptedException {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!seat.key(usage, down)) {
            if (isStalled || seat.keyboard().isEmpty() || System.nanoTime() - deadline > 0) {
                isStalled = true;
                return;
            }
            Thread.sleep(RETRY);
        }
        // A keyboard that is full still takes a release.
        isStalled &= !down;
    }
}
