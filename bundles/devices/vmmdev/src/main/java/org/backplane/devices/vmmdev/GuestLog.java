package org.backplane.devices.vmmdev;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.Arrays;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.Registers;
import org.backplane.api.pdm.Counter;
import org.backplane.api.state.State;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes the guest's log, from a port or in requests, into the platform's log and {@code pdm:info}. */
final class GuestLog {
    private static final Logger LOG = LoggerFactory.getLogger(GuestLog.class);

    private static final int PORT = 0x504;
    private static final int LOG_STRING = 200;
    private static final int MAX_LINE = 512;
    private static final int MAX_REQUEST = 16 * MAX_LINE;
    private static final int LINES_IN_BURST = 100;
    private static final long NANOS_PER_LINE = Duration.ofSeconds(1).toNanos();

    static final class Lines implements State {
        final byte[] unfinished = new byte[MAX_LINE];
        int length;
        String last = "";

        @Override
        public void validate() {
            State.requireRange("length", length, 0, MAX_LINE - 1);
        }
    }

    private final DeviceContext context;
    private final Lines lines;
    private final Counter dropped;

    /** Until when the lines so far have used up the guest's share of the log. */
    private long spentUntil;

    private GuestLog(DeviceContext context, Lines lines) {
        this.context = context;
        this.lines = lines;
        dropped = context.counter("log-lines-dropped");
    }

    static void plugIn(DeviceContext context, Lines lines, Requests requests) {
        GuestLog log = new GuestLog(context, lines);
        context.ports(PORT, 1, Registers.of(8).writeOnly(0, "log", value -> log.append((byte) value)));
        requests.answer(LOG_STRING, 1, request -> {
            for (byte next : request.string(0, MAX_REQUEST)) {
                log.append(next);
            }
            log.endLine();
        });
        context.info("last-log-line", () -> lines.last);
    }

    /** A guest's text, without what would steer a terminal or fake a line of the log. */
    static String printable(byte[] text) {
        return new String(text, UTF_8).replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?");
    }

    private void append(byte next) {
        if (next != '\n' && next != '\r') {
            lines.unfinished[lines.length++] = next;
        }
        if (next == '\n' || lines.length == MAX_LINE) {
            endLine();
        }
    }

    private void endLine() {
        if (lines.length == 0) {
            return;
        }
        lines.last = printable(Arrays.copyOf(lines.unfinished, lines.length));
        lines.length = 0;
        long now = context.now();
        if (spentUntil - now < LINES_IN_BURST * NANOS_PER_LINE) {
            spentUntil = Math.max(spentUntil, now) + NANOS_PER_LINE;
            LOG.info("{}: guest log: {}", context.machineName(), lines.last);
        } else {
            dropped.increment();
        }
    }
}
