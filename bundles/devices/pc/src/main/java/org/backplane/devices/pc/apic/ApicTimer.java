package org.backplane.devices.pc.apic;

import org.backplane.api.device.DeviceContext;
import org.backplane.api.pdm.Timer;
import org.backplane.devices.pc.Pacing;

/** The timer of a local APIC. Its base clock is the virtual clock, 1 GHz. While masked it costs the host nothing. */
final class ApicTimer {
    private static final int MODE = 3 << 17;
    private static final int PERIODIC = 1 << 17;
    private static final int TSC_DEADLINE = 2 << 17;
    private static final int DIVIDE_BITS = 0b1011;

    private final DeviceContext context;
    private final ApicState state;
    private final Runnable interrupt;
    private final Timer timer;

    ApicTimer(DeviceContext context, String name, ApicState state, Runnable interrupt) {
        this.context = context;
        this.state = state;
        this.interrupt = interrupt;
        timer = context.timer(name, this::expire);
    }

    long currentCount() {
        long now = catchUp();
        return state.counting ? state.initialCount - (now - state.countedFrom) / divisor() : 0;
    }

    long deadline() {
        catchUp();
        return state.tscDeadline;
    }

    void setInitialCount(long count) {
        if (mode() != TSC_DEADLINE) {
            state.countedFrom = catchUp();
            state.initialCount = count;
            state.counting = count != 0;
            arm();
        }
    }

    /** The count goes on from where it is, at the new rate. */
    void setDivideConfiguration(long value) {
        long now = catchUp();
        long counted = (now - state.countedFrom) / divisor();
        state.divideConfiguration = (int) value & DIVIDE_BITS;
        if (state.counting) {
            state.countedFrom = now - counted * divisor();
            arm();
        }
    }

    void setDeadline(long deadline) {
        if (mode() == TSC_DEADLINE) {
            state.tscDeadline = deadline;
            catchUp();
            arm();
        }
    }

    void setEntry(int entry) {
        catchUp();
        if ((mode() == TSC_DEADLINE) != ((entry & MODE) == TSC_DEADLINE)) {
            state.initialCount = 0;
            state.counting = false;
            state.tscDeadline = 0;
        }
        state.lvt[Lvt.TIMER.ordinal()] = entry;
        arm();
    }

    void stop() {
        timer.cancel();
    }

    private void expire() {
        long now = catchUp();
        if (state.counting) {
            timer.armAt(Pacing.nextInterrupt(now, state.countedFrom + period(), period()));
        }
    }

    /** Does what has fallen due, so that a guest never sees a count that has run out without its interrupt. */
    private long catchUp() {
        long now = context.now();
        if (state.tscDeadline != 0 && state.tscDeadline <= now) {
            state.tscDeadline = 0;
            interrupt.run();
        } else if (state.counting && now - state.countedFrom >= period()) {
            state.countedFrom = now - (now - state.countedFrom) % period();
            state.counting = mode() == PERIODIC;
            interrupt.run();
        }
        return now;
    }

    private void arm() {
        if ((state.entry(Lvt.TIMER) & Lvt.MASKED) != 0 || (!state.counting && state.tscDeadline == 0)) {
            timer.cancel();
        } else {
            timer.armAt(state.counting ? state.countedFrom + period() : state.tscDeadline);
        }
    }

    private int mode() {
        return state.entry(Lvt.TIMER) & MODE;
    }

    private long period() {
        return state.initialCount * divisor();
    }

    private long divisor() {
        int code = (state.divideConfiguration >> 1 & 0b100) | (state.divideConfiguration & 0b11);
        return 1L << ((code + 1) % 8);
    }
}
