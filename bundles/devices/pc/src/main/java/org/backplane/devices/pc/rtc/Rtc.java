package org.backplane.devices.pc.rtc;

import static org.backplane.devices.pc.Crystal.SECOND;
import static org.backplane.devices.pc.rtc.Calendar.NEVER;
import static org.backplane.devices.pc.rtc.Calendar.REGISTER_B;

import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoField;
import org.backplane.api.board.Cmos;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.backplane.devices.pc.Crystal;

/**
 * The MC146818A real-time clock with 128 bytes of CMOS RAM. It catches up with the virtual clock when it is touched, and
 * arms a timer only for an interrupt that is enabled. Daylight saving, the square wave and the NMI mask are not modelled.
 */
final class Rtc implements Device, Cmos {
    static final Key<LocalDateTime> TIME = Key.of(
                    "time",
                    "what the clock shows at first, in place of the host's time in UTC",
                    "a time such as 2030-01-31T12:00:00",
                    Rtc::parseTime)
            .optional();

    private static final Crystal CLOCK = new Crystal(32_768);
    private static final int CMOS_SIZE = 128;

    private static final int REGISTER_A = 0x0a;
    private static final int RATE = 0x0f;
    private static final int RATE_1024_HZ = 0x06;
    private static final int DIVIDER = 0x70;
    private static final int DIVIDER_32_KHZ = 0x20;
    private static final int UIP = 0x80;
    private static final long UIP_NANOS = 244_000;

    private static final int SQWE = 0x08;
    private static final int SET = 0x80;

    // Each flag of register C has its enable bit at the same place in register B.
    private static final int REGISTER_C = 0x0c;
    private static final int UPDATE = 0x10;
    private static final int ALARM = 0x20;
    private static final int PERIODIC = 0x40;
    private static final int IRQF = 0x80;

    private static final int REGISTER_D = 0x0d;
    private static final int VRT = 0x80;

    static final class Clock implements State {
        @SurvivesReset
        final byte[] cmos = new byte[CMOS_SIZE];

        /** When the second that the calendar shows began, on the virtual clock. */
        @SurvivesReset
        long secondBegan;

        /** Up to when the periodic flag has been worked out. */
        @SurvivesReset
        long caughtUpTo;

        int flags;
        int index;

        @Override
        public void validate() {
            State.requireRange("index", index, 0, CMOS_SIZE - 1);
        }
    }

    private final Clock state = new Clock();
    private final Calendar calendar = new Calendar(state.cmos);
    private final DeviceContext context;
    private final InterruptLine irq;
    private final Timer timer;

    Rtc(DeviceContext context) {
        this.context = context;
        irq = context.isaInterrupt(8);
        timer = context.timer("interrupt", () -> driveInterrupt(catchUp()));
        context.ports(
                0x70,
                2,
                Registers.of(8)
                        .readWrite(0, "index", () -> 0xff, value -> state.index = (int) value % CMOS_SIZE)
                        .readWrite(1, "data", this::readData, value -> writeData((int) value)));
        context.plugAndPlay("PNP0B00");
        context.board().provide(Cmos.class, this);

        LocalDateTime time = context.config().find(TIME).orElseGet(() -> LocalDateTime.now(ZoneOffset.UTC));
        state.cmos[REGISTER_A] = DIVIDER_32_KHZ | RATE_1024_HZ;
        state.cmos[REGISTER_B] = Calendar.HOURS_24;
        calendar.set(time);
        state.caughtUpTo = context.now();
        state.secondBegan = state.caughtUpTo - time.get(ChronoField.NANO_OF_SECOND);
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        catchUp();
        state.flags = 0;
        state.cmos[REGISTER_B] &= (byte) ~(PERIODIC | ALARM | UPDATE | SQWE);
    }

    @Override
    public int read(int index) {
        return isRam(index) ? register(index) : 0;
    }

    @Override
    public void write(int index, int value) {
        if (isRam(index)) {
            state.cmos[index] = (byte) value;
        }
    }

    private static boolean isRam(int index) {
        return index > REGISTER_D && index < CMOS_SIZE;
    }

    private int readData() {
        long now = catchUp();
        int value = switch (state.index) {
            case REGISTER_A ->
                register(REGISTER_A) | (isUpdating() && state.secondBegan + SECOND - now <= UIP_NANOS ? UIP : 0);
            case REGISTER_C -> takeFlags();
            case REGISTER_D -> VRT;
            default -> register(state.index);
        };
        driveInterrupt(now);
        return value;
    }

    private int takeFlags() {
        int flags = state.flags | (wantsInterrupt() ? IRQF : 0);
        state.flags = 0;
        return flags;
    }

    private void writeData(int value) {
        long now = catchUp();
        switch (state.index) {
            case REGISTER_A -> {
                if (!isDividing()) {
                    state.secondBegan =
                            now - SECOND / 2; // The first update comes half a second after the divider's reset.
                }
                state.cmos[REGISTER_A] = (byte) (value & ~UIP);
            }
            case REGISTER_B -> state.cmos[REGISTER_B] = (byte) ((value & SET) != 0 ? value & ~UPDATE : value);
            case REGISTER_C, REGISTER_D -> {}
            default -> state.cmos[state.index] = (byte) value;
        }
        driveInterrupt(now);
    }

    /** Brings the calendar and the flags up to the present, and returns that. */
    private long catchUp() {
        long now = context.now();
        if (nextPeriodicTick(state.caughtUpTo) <= now) {
            state.flags |= PERIODIC;
        }
        state.caughtUpTo = now;
        long seconds = (now - state.secondBegan) / SECOND;
        state.secondBegan += seconds * SECOND;
        if (seconds > 0 && isUpdating()) {
            state.flags |= calendar.secondsToAlarm() <= seconds ? UPDATE | ALARM : UPDATE;
            calendar.advance(seconds);
        }
        return now;
    }

    private void driveInterrupt(long now) {
        irq.set(wantsInterrupt());
        long next = wantsInterrupt() ? NEVER : nextInterrupt(now);
        if (next == NEVER) {
            timer.cancel();
        } else {
            timer.armAt(next);
        }
    }

    private long nextInterrupt(long now) {
        long periodic = isEnabled(PERIODIC) ? nextPeriodicTick(now) : NEVER;
        long seconds = NEVER;
        if (isUpdating() && isEnabled(UPDATE | ALARM)) {
            seconds = isEnabled(UPDATE) ? 1 : calendar.secondsToAlarm();
        }
        return seconds == NEVER ? periodic : Math.min(periodic, state.secondBegan + seconds * SECOND);
    }

    private long nextPeriodicTick(long after) {
        int rate = register(REGISTER_A) & RATE;
        if (rate == 0 || !isDividing()) {
            return NEVER;
        }
        long period = 1L << (rate <= 2 ? rate + 6 : rate - 1);
        long periods = Math.floorDiv(CLOCK.ticksIn(after - state.secondBegan), period);
        return state.secondBegan + CLOCK.nanosFor((periods + 1) * period);
    }

    private boolean wantsInterrupt() {
        return isEnabled(state.flags);
    }

    private boolean isEnabled(int interrupts) {
        return (register(REGISTER_B) & interrupts) != 0;
    }

    private boolean isDividing() {
        return (register(REGISTER_A) & DIVIDER) <= DIVIDER_32_KHZ;
    }

    private boolean isUpdating() {
        return isDividing() && (register(REGISTER_B) & SET) == 0;
    }

    private int register(int index) {
        return Byte.toUnsignedInt(state.cmos[index]);
    }

    private static LocalDateTime parseTime(String text) {
        try {
            return LocalDateTime.parse(text);
        } catch (DateTimeParseException e) {
            throw new IllegalArgumentException(e);
        }
    }
}
