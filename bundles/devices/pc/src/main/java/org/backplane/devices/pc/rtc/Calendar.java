package org.backplane.devices.pc.rtc;

import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import org.backplane.devices.pc.Bcd;
import org.backplane.devices.pc.Wiring;

/** The time, date and alarm bytes of the CMOS, in whichever format register B selects. */
final class Calendar {
    static final long NEVER = Long.MAX_VALUE;
    static final int REGISTER_B = 0x0b;
    static final int HOURS_24 = 0x02;

    private static final int BINARY = 0x04;
    private static final int SECONDS = 0;
    private static final int SECONDS_ALARM = 1;
    private static final int MINUTES = 2;
    private static final int MINUTES_ALARM = 3;
    private static final int HOURS = 4;
    private static final int HOURS_ALARM = 5;
    private static final int WEEKDAY = 6;
    private static final int DAY = 7;
    private static final int MONTH = 8;
    private static final int YEAR = 9;
    private static final int PM = 0x80;
    private static final int DONT_CARE = 0xc0;
    private static final int SECONDS_PER_DAY = 86_400;

    private final byte[] cmos;

    Calendar(byte[] cmos) {
        this.cmos = cmos;
    }

    void set(LocalDateTime time) {
        store(time);
        put(WEEKDAY, time.getDayOfWeek().getValue() % 7 + 1);
    }

    /** Runs that many update cycles. The day of the week is a counter of its own, and need not fit the date. */
    void advance(long seconds) {
        LocalDateTime before = time();
        LocalDateTime after = before.plusSeconds(seconds);
        store(after);
        long days = ChronoUnit.DAYS.between(before.toLocalDate(), after.toLocalDate());
        if (days > 0) {
            put(WEEKDAY, Math.floorMod(get(WEEKDAY) - 1 + days, 7) + 1);
        }
    }

    /** After how many update cycles the time matches the alarm, or {@link #NEVER}. */
    long secondsToAlarm() {
        int now = time().toLocalTime().toSecondOfDay();
        int ahead = 1;
        while (ahead <= SECONDS_PER_DAY) {
            LocalTime time = LocalTime.ofSecondOfDay((now + ahead) % SECONDS_PER_DAY);
            if (!matches(HOURS_ALARM, encodeHour(time.getHour()))) {
                ahead += 3600 - time.toSecondOfDay() % 3600;
            } else if (!matches(MINUTES_ALARM, encode(time.getMinute()))) {
                ahead += 60 - time.getSecond();
            } else if (!matches(SECONDS_ALARM, encode(time.getSecond()))) {
                ahead++;
            } else {
                return ahead;
            }
        }
        return NEVER;
    }

    private boolean matches(int alarm, int value) {
        return raw(alarm) >= DONT_CARE || raw(alarm) == value;
    }

    /** A field that is out of range carries into the next, so any bytes make a time. */
    private LocalDateTime time() {
        return LocalDate.of(get(Wiring.RTC_CENTURY) * 100 + get(YEAR), 1, 1)
                .plusMonths(get(MONTH) - 1L)
                .plusDays(get(DAY) - 1L)
                .atStartOfDay()
                .plusSeconds(hour() * 3600L + get(MINUTES) * 60L + get(SECONDS));
    }

    private void store(LocalDateTime time) {
        put(SECONDS, time.getSecond());
        put(MINUTES, time.getMinute());
        cmos[HOURS] = (byte) encodeHour(time.getHour());
        put(DAY, time.getDayOfMonth());
        put(MONTH, time.getMonthValue());
        put(YEAR, Math.floorMod(time.getYear(), 100));
        put(Wiring.RTC_CENTURY, Math.floorMod(time.getYear() / 100, 100));
    }

    private int hour() {
        return has(HOURS_24) ? get(HOURS) : decode(raw(HOURS) & ~PM) % 12 + (raw(HOURS) >= PM ? 12 : 0);
    }

    private int encodeHour(int hour) {
        return has(HOURS_24) ? encode(hour) : encode((hour + 11) % 12 + 1) | (hour >= 12 ? PM : 0);
    }

    private int get(int index) {
        return decode(raw(index));
    }

    private void put(int index, int number) {
        cmos[index] = (byte) encode(number);
    }

    private int decode(int value) {
        return has(BINARY) ? value : Bcd.decode(value);
    }

    private int encode(int number) {
        return has(BINARY) ? number : Bcd.encode(number);
    }

    private boolean has(int format) {
        return (cmos[REGISTER_B] & format) != 0;
    }

    private int raw(int index) {
        return Byte.toUnsignedInt(cmos[index]);
    }
}
