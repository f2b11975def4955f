package org.backplane.devices.pc.i8042;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;

/** What a mouse has yet to report, in order. Moves in a row add up, so a guest that is slow only skips a part of the way. */
final class Gestures implements State {
    private static final int CAPACITY = 64;
    private static final int FARTHEST = 1 << 15;
    private static final int MOST_NOTCHES = 1 << 10;

    /** The wire has a ninth bit, which not all drivers read. */
    private static final int COUNTS_IN_A_PACKET = 127;

    private static final int NOTCHES_IN_A_PACKET = 7;

    /** To the right, down, and away from the user. */
    record Gesture(int buttons, int x, int y, int wheel) {
        Gesture plus(long moreX, long moreY, long moreWheel) {
            return new Gesture(
                    buttons,
                    Math.clamp(x + moreX, -FARTHEST, FARTHEST),
                    Math.clamp(y + moreY, -FARTHEST, FARTHEST),
                    Math.clamp(wheel + moreWheel, -MOST_NOTCHES, MOST_NOTCHES));
        }

        boolean moves() {
            return x != 0 || y != 0;
        }
    }

    final List<Gesture> waiting = new ArrayList<>();
    int buttons;

    void move(int x, int y) {
        // A click must not share a packet with the move after it, or it would land at the end of that.
        add(!waiting.isEmpty() && waiting.getLast().moves(), x, y, 0);
    }

    void press(int down, int wheel) {
        if (down != buttons || wheel != 0) {
            buttons = down;
            add(false, 0, 0, wheel);
        }
    }

    /** As much of the oldest gesture as a packet holds. */
    Gesture take() {
        if (waiting.isEmpty()) {
            return new Gesture(buttons, 0, 0, 0);
        }
        Gesture whole = waiting.removeFirst();
        Gesture part = new Gesture(
                whole.buttons,
                Math.clamp(whole.x, -COUNTS_IN_A_PACKET, COUNTS_IN_A_PACKET),
                Math.clamp(whole.y, -COUNTS_IN_A_PACKET, COUNTS_IN_A_PACKET),
                Math.clamp(whole.wheel, -NOTCHES_IN_A_PACKET, NOTCHES_IN_A_PACKET));
        if (!part.equals(whole)) {
            waiting.addFirst(whole.plus(-part.x, -part.y, -part.wheel));
        }
        return part;
    }

    void clear() {
        waiting.clear();
        buttons = 0;
    }

    @Override
    public void validate() {
        State.requireRange("waiting", waiting.size(), 0, CAPACITY);
    }

    /** When there is no room, the last gesture takes the newest buttons: a click may be lost, but no button sticks. */
    private void add(boolean joinsLast, int x, int y, int wheel) {
        Gesture gesture = new Gesture(buttons, 0, 0, 0).plus(x, y, wheel);
        if (joinsLast || waiting.size() == CAPACITY) {
            Gesture last = waiting.removeLast();
            gesture = gesture.plus(last.x, last.y, last.wheel);
        }
        waiting.add(gesture);
    }
}
