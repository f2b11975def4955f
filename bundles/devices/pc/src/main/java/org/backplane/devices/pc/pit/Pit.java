package org.backplane.devices.pc.pit;

import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.backplane.devices.pc.Crystal;
import org.backplane.devices.pc.Pacing;
import org.backplane.devices.pc.Wiring;

/**
 * The 8254 programmable interval timer, and port 0x61, which holds the gate and shows the output of counter 2. No counter
 * runs until it is programmed. The speaker is silent, and a count is loaded at once rather than on the next tick.
 */
final class Pit implements Device {
    private static final Crystal CLOCK = new Crystal(1_193_182);
    private static final int READ_BACK = 3;
    private static final int READ_BACK_NO_COUNT = 0x20;
    private static final int READ_BACK_NO_STATUS = 0x10;

    private static final int NMISC_GATE = 0x01;
    private static final int NMISC_WRITABLE = 0x0f;
    private static final int NMISC_REFRESH = 0x10;
    private static final int NMISC_OUTPUT = 0x20;
    private static final int REFRESH_TICKS = 18;

    static final class Counters implements State {
        final Channel[] channels = {new Channel(), new Channel(), new Channel()};
        int nmiControl;
        long nextInterrupt = Channel.NEVER;

        Counters() {
            channels[2].gate = false;
        }
    }

    private final Counters state = new Counters();
    private final DeviceContext context;
    private final InterruptLine irq;
    private final Timer timer;

    Pit(DeviceContext context) {
        this.context = context;
        irq = context.isaInterrupt(Wiring.TIMER_IRQ);
        timer = context.timer("counter 0", this::expire);
        Registers registers = Registers.of(8).writeOnly(3, "control", value -> writeControl((int) value));
        for (int i = 0; i < state.channels.length; i++) {
            int index = i;
            registers.readWrite(
                    index,
                    "counter " + index,
                    () -> state.channels[index].read(ticks()),
                    value -> writeCount(index, (int) value));
        }
        context.ports(0x40, 4, registers);
        context.ports(0x61, 1, Registers.of(8).readWrite(0, "NMISC", this::readNmiStatus, this::writeNmiControl));
    }

    @Override
    public State state() {
        return state;
    }

    private void writeControl(int value) {
        long now = catchUp();
        int selected = value >> 6;
        if (selected == READ_BACK) {
            readBack(value, now);
        } else {
            state.channels[selected].writeControl(value, now);
        }
        schedule(now);
    }

    private void writeCount(int index, int value) {
        long now = catchUp();
        state.channels[index].write(value, now);
        schedule(now);
    }

    private void readBack(int command, long now) {
        for (int index = 0; index < state.channels.length; index++) {
            boolean selected = (command & 2 << index) != 0;
            if (selected && (command & READ_BACK_NO_COUNT) == 0) {
                state.channels[index].latchCount(now);
            }
            if (selected && (command & READ_BACK_NO_STATUS) == 0) {
                state.channels[index].latchStatus(now);
            }
        }
    }

    private long readNmiStatus() {
        long now = ticks();
        return state.nmiControl
                | (now / REFRESH_TICKS % 2 != 0 ? NMISC_REFRESH : 0)
                | (state.channels[2].output(now) ? NMISC_OUTPUT : 0);
    }

    private void writeNmiControl(long value) {
        state.nmiControl = (int) value & NMISC_WRITABLE;
        state.channels[2].setGate((value & NMISC_GATE) != 0, ticks());
    }

    private void expire() {
        long now = catchUp();
        state.nextInterrupt = state.channels[0].nextRisingEdge(now);
        if (state.nextInterrupt != Channel.NEVER) {
            long period = CLOCK.nanosFor(state.channels[0].loaded);
            timer.armAt(Pacing.nextInterrupt(context.now(), CLOCK.nanosFor(state.nextInterrupt), period));
        }
    }

    /** Raises an interrupt that is due, so that programming the chip just before the timer fires does not lose it. */
    private long catchUp() {
        long now = ticks();
        if (state.nextInterrupt <= now) {
            irq.pulse();
        }
        return now;
    }

    private void schedule(long now) {
        long edge = state.channels[0].nextRisingEdge(now);
        if (edge == Channel.NEVER) {
            timer.cancel();
        } else if (edge != state.nextInterrupt) {
            timer.armAt(CLOCK.nanosFor(edge));
        }
        state.nextInterrupt = edge;
    }

    private long ticks() {
        return CLOCK.ticksIn(context.now());
    }
}
