package org.backplane.devices.pc.pit;

import org.backplane.api.state.State;
import org.backplane.devices.pc.Bcd;

/** One counter of the 8254. Times are in ticks of its input clock, and nothing happens until it is asked. */
final class Channel implements State {
    static final long NEVER = Long.MAX_VALUE;

    private static final int BCD = 0x01;
    private static final int ACCESS = 0x30;
    private static final int LOW_BYTE = 0x10;
    private static final int HIGH_BYTE = 0x20;
    private static final int BOTH_BYTES = 0x30;
    private static final int STATUS_NULL_COUNT = 0x40;
    private static final int STATUS_OUTPUT = 0x80;
    private static final int NOT_LATCHED = -1;

    /** Modes 0 to 5. */
    private enum Mode {
        TERMINAL_COUNT,
        ONE_SHOT,
        RATE_GENERATOR,
        SQUARE_WAVE,
        SOFTWARE_STROBE,
        HARDWARE_STROBE
    }

    int control = BOTH_BYTES | Mode.SQUARE_WAVE.ordinal() << 1;
    boolean gate = true;

    /** The count that was last written, or 0 if there was none since the control word. */
    int written;

    /** The count from which the counter is counting down, or 0 if it has not started. */
    int loaded;

    long loadedAt;
    long gateFellAt;

    /** When a periodic mode takes over a count that was written while it ran. */
    long reloadAt = NEVER;

    boolean nullCount = true;
    int lowByte;
    boolean writesHighByte;
    boolean readsHighByte;
    int latchedCount = NOT_LATCHED;
    int latchedStatus = NOT_LATCHED;

    @Override
    public void validate() {
        State.requireRange("written", written, 0, 0x1_0000);
        State.requireRange("loaded", loaded, 0, 0x1_0000);
    }

    void writeControl(int value, long now) {
        if ((value & ACCESS) == 0) {
            latchCount(now);
            return;
        }
        control = value & 0x3f;
        written = 0;
        loaded = 0;
        reloadAt = NEVER;
        nullCount = true;
        writesHighByte = false;
        readsHighByte = false;
        latchedCount = NOT_LATCHED;
        latchedStatus = NOT_LATCHED;
    }

    void latchCount(long now) {
        if (latchedCount == NOT_LATCHED) {
            latchedCount = count(now);
        }
    }

    void latchStatus(long now) {
        if (latchedStatus == NOT_LATCHED) {
            int output = output(now) ? STATUS_OUTPUT : 0;
            latchedStatus = output | (nullCount ? STATUS_NULL_COUNT : 0) | control;
        }
    }

    int read(long now) {
        if (latchedStatus != NOT_LATCHED) {
            int status = latchedStatus;
            latchedStatus = NOT_LATCHED;
            return status;
        }
        int value = latchedCount == NOT_LATCHED ? count(now) : latchedCount;
        boolean high = access() == HIGH_BYTE || readsHighByte;
        readsHighByte = access() == BOTH_BYTES && !high;
        if (!readsHighByte) {
            latchedCount = NOT_LATCHED;
        }
        return high ? value >> 8 : value & 0xff;
    }

    void write(int value, long now) {
        if (access() == BOTH_BYTES && !writesHighByte) {
            lowByte = value;
            writesHighByte = true;
            if (mode() == Mode.TERMINAL_COUNT) {
                loaded = 0;
            }
            return;
        }
        writesHighByte = false;
        int digits = switch (access()) {
            case LOW_BYTE -> value;
            case HIGH_BYTE -> value << 8;
            default -> value << 8 | lowByte;
        };
        takeCount(digits, now);
    }

    void setGate(boolean high, long now) {
        if (high == gate) {
            return;
        }
        if (!high) {
            reloadIfDue(now);
            reloadAt = NEVER;
            gateFellAt = now;
        } else if (isPeriodic() || isTriggeredByGate()) {
            load(now);
        } else {
            loadedAt += now - gateFellAt;
        }
        gate = high;
    }

    boolean output(long now) {
        long elapsed = elapsed(now);
        if (loaded == 0) {
            return mode() != Mode.TERMINAL_COUNT;
        }
        return switch (mode()) {
            case TERMINAL_COUNT, ONE_SHOT -> elapsed >= loaded;
            case RATE_GENERATOR -> !gate || elapsed % loaded != loaded - 1;
            case SQUARE_WAVE -> !gate || elapsed % loaded < highHalf();
            case SOFTWARE_STROBE, HARDWARE_STROBE -> elapsed != loaded;
        };
    }

    /** When the output next rises if the gate stays high, or {@link #NEVER}. */
    long nextRisingEdge(long now) {
        long elapsed = elapsed(now);
        if (loaded == 0) {
            return NEVER;
        }
        long edge = switch (mode()) {
            case TERMINAL_COUNT, ONE_SHOT -> loaded;
            case RATE_GENERATOR, SQUARE_WAVE -> (elapsed / loaded + 1) * loaded;
            case SOFTWARE_STROBE, HARDWARE_STROBE -> loaded + 1L;
        };
        return edge > elapsed ? loadedAt + edge : NEVER;
    }

    private void takeCount(int digits, long now) {
        reloadIfDue(now);
        int count = (control & BCD) != 0 ? Bcd.decode(digits) : digits;
        written = count == 0 ? modulus() : count;
        nullCount = true;
        if (isPeriodic() && loaded != 0) {
            reloadAt = gate ? nextRisingEdge(now) : NEVER;
        } else if (!isTriggeredByGate()) {
            load(now);
        }
    }

    private void load(long when) {
        loaded = written;
        loadedAt = when;
        gateFellAt = when;
        reloadAt = NEVER;
        nullCount = written == 0;
    }

    private void reloadIfDue(long now) {
        if (reloadAt <= now) {
            load(reloadAt);
        }
    }

    private long elapsed(long now) {
        reloadIfDue(now);
        return (gate || isTriggeredByGate() ? now : gateFellAt) - loadedAt;
    }

    private int count(long now) {
        long elapsed = elapsed(now);
        if (loaded == 0) {
            return 0;
        }
        long remaining = switch (mode()) {
            case RATE_GENERATOR -> loaded - elapsed % loaded;
            case SQUARE_WAVE -> (loaded & ~1) - 2 * (elapsed % loaded % highHalf());
            default -> loaded - elapsed;
        };
        int count = Math.floorMod(remaining, modulus());
        return (control & BCD) != 0 ? Bcd.encode(count) : count;
    }

    private int highHalf() {
        return (loaded + 1) / 2;
    }

    private int modulus() {
        return (control & BCD) != 0 ? 10_000 : 0x1_0000;
    }

    private int access() {
        return control & ACCESS;
    }

    private Mode mode() {
        return switch (control >> 1 & 7) {
            case 0 -> Mode.TERMINAL_COUNT;
            case 1 -> Mode.ONE_SHOT;
            case 2, 6 -> Mode.RATE_GENERATOR;
            case 3, 7 -> Mode.SQUARE_WAVE;
            case 4 -> Mode.SOFTWARE_STROBE;
            default -> Mode.HARDWARE_STROBE;
        };
    }

    private boolean isPeriodic() {
        return mode() == Mode.RATE_GENERATOR || mode() == Mode.SQUARE_WAVE;
    }

    private boolean isTriggeredByGate() {
        return mode() == Mode.ONE_SHOT || mode() == Mode.HARDWARE_STROBE;
    }
}
