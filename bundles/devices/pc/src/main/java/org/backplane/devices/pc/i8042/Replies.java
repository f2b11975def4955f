package org.backplane.devices.pc.i8042;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;

/** The bytes that a PS/2 device or the controller has yet to send. What does not fit is lost, as on the real parts. */
final class Replies implements State {
    static final int ACK = 0xfa;
    static final int RESEND = 0xfe;
    static final int SELF_TEST_PASSED = 0xaa;

    private static final int CAPACITY = 16;

    final List<Integer> waiting = new ArrayList<>();
    int last;

    void add(int... bytes) {
        for (int value : bytes) {
            if (waiting.size() < CAPACITY) {
                waiting.add(value);
            }
        }
    }

    boolean isEmpty() {
        return waiting.isEmpty();
    }

    int take() {
        last = waiting.removeFirst();
        return last;
    }

    void clear() {
        waiting.clear();
    }
}
