package org.backplane.rfb;

import java.util.concurrent.TimeUnit;

/**
 * Says when a session looks at the screen again: soon after a change or a key, seldom while all is still, and not at all
 * until the viewer asks for more.
 */
final class Pace {
    private static final long FRAME = TimeUnit.SECONDS.toNanos(1) / 60;
    private static final long SHORTEST = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long LONGEST = TimeUnit.MILLISECONDS.toNanos(100);
    private static final int STILLNESS_PER_WAIT = 4;

    private final Wishes wishes;
    private long turn = System.nanoTime();
    private long lastChange = turn;

    Pace(Wishes wishes) {
        this.wishes = wishes;
    }

    void awaitTurn(boolean hasSent, boolean isAwaited) throws InterruptedException {
        if (hasSent) {
            lastChange = turn;
        }
        // However eager the viewer, the guest has the card to itself in between.
        TimeUnit.NANOSECONDS.sleep(turn + (hasSent ? FRAME : SHORTEST) - System.nanoTime());
        long stillness = Math.min(turn - lastChange, turn - wishes.lastInput());
        wishes.await(isAwaited ? Math.min(stillness / STILLNESS_PER_WAIT, LONGEST) : Long.MAX_VALUE);
        turn = System.nanoTime();
    }
}
