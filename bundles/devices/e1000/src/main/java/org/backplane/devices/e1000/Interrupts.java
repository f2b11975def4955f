package org.backplane.devices.e1000;

import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;

/** The causes of interrupts, their mask, and the least time from one interrupt to the next. */
final class Interrupts {
    static final int TXDW = 1;
    static final int TXQE = 1 << 1;
    static final int LSC = 1 << 2;
    static final int RXDMT0 = 1 << 4;
    static final int RXT0 = 1 << 7;
    static final int MDAC = 1 << 9;
    static final int TXD_LOW = 1 << 15;
    static final int SRPD = 1 << 16;

    private static final int ALL = 0x1_ffff;
    private static final long ITR_NANOS = 256;

    static final class Causes implements State {
        int pending;
        int enabled;
        int interval;
        long quietUntil;
    }

    private final DeviceContext context;
    private final Causes causes;
    private final InterruptLine line;
    private final Timer throttle;

    Interrupts(DeviceContext context, Causes causes, InterruptLine line) {
        this.context = context;
        this.causes = causes;
        this.line = line;
        throttle = context.timer("throttle", this::update);
    }

    void declare(Registers registers) {
        registers
                .readWrite(0xc0, "ICR", this::takeCauses, value -> clear((int) value))
                .readWrite(0xc4, "ITR", () -> causes.interval, value -> setInterval((int) value & 0xffff))
                .readWrite(0xc8, "ICS", () -> causes.pending, value -> raise((int) value))
                .readWrite(0xd0, "IMS", () -> causes.enabled, value -> enable(causes.enabled | (int) value))
                .writeOnly(0xd8, "IMC", value -> enable(causes.enabled & ~(int) value));
    }

    void reset() {
        causes.pending = 0;
        causes.enabled = 0;
        throttle.cancel();
        setInterval(0);
    }

    void raise(int bits) {
        causes.pending |= bits & ALL;
        update();
    }

    private int takeCauses() {
        int pending = causes.pending;
        clear(pending);
        return pending;
    }

    private void clear(int bits) {
        causes.pending &= ~bits;
        update();
    }

    private void enable(int bits) {
        causes.enabled = bits & ALL;
        update();
    }

    private void setInterval(int interval) {
        causes.interval = interval;
        if (interval == 0) {
            causes.quietUntil = 0;
        }
        update();
    }

    private void update() {
        if ((causes.pending & causes.enabled) == 0) {
            line.lower();
        } else if (!line.isRaised()) {
            long now = context.now();
            if (now >= causes.quietUntil) {
                causes.quietUntil = now + causes.interval * ITR_NANOS;
                line.raise();
            } else if (!throttle.isArmed()) {
                throttle.armAt(causes.quietUntil);
            }
        }
    }
}
