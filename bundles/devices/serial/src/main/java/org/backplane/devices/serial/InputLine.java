package org.backplane.devices.serial;

import org.backplane.api.pdm.InstanceContext;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;

/**
 * Input on its way to the guest. A flood comes in bursts, each followed by a rest about as long as the guest took to read
 * it. Without that a guest never leaves its interrupt handler, and overflows its own buffers before it can drop RTS.
 */
final class InputLine {
    static final int BURST_SIZE = 1024;

    private static final long MIN_REST_NANOS = 100_000;
    private static final long MAX_REST_NANOS = 5_000_000;

    static final class Burst implements State {
        final byte[] bytes = new byte[BURST_SIZE];
        int length;
        int taken;
        long firstTakenAt;

        @Override
        public void validate() {
            State.requireRange("length", length, 0, BURST_SIZE);
            State.requireRange("taken", taken, 0, length);
        }
    }

    private final InstanceContext context;
    private final Burst burst;
    private final Timer rest;

    InputLine(InstanceContext context, Burst burst, Runnable hasRoom) {
        this.context = context;
        this.burst = burst;
        rest = context.timer("rest", () -> {
            startBurst();
            hasRoom.run();
        });
    }

    int offer(byte[] data, int offset, int length) {
        int count = Math.min(length, BURST_SIZE - burst.length);
        System.arraycopy(data, offset, burst.bytes, burst.length, count);
        burst.length += count;
        return count;
    }

    int waiting() {
        return burst.length - burst.taken;
    }

    int take() {
        if (burst.taken == 0) {
            burst.firstTakenAt = context.now();
        }
        int value = Byte.toUnsignedInt(burst.bytes[burst.taken++]);
        if (waiting() == 0 && burst.length < BURST_SIZE) {
            startBurst();
        }
        restIfSpent();
        return value;
    }

    void restIfSpent() {
        if (burst.taken == BURST_SIZE) {
            long now = context.now();
            rest.armAt(now + Math.clamp(now - burst.firstTakenAt, MIN_REST_NANOS, MAX_REST_NANOS));
        }
    }

    private void startBurst() {
        burst.length = 0;
        burst.taken = 0;
    }
}
