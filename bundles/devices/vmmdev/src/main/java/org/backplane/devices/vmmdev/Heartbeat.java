package org.backplane.devices.vmmdev;

import java.time.Duration;
import java.util.Locale;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Notices a guest that has hung. It is off unless asked for, since Linux then beats at every tick of its clock. */
final class Heartbeat {
    static final Key<Duration> INTERVAL = Key.duration(
                    "heartbeat", "how often the guest is to say that it lives; two missed beats are logged")
            .optional();

    private static final Logger LOG = LoggerFactory.getLogger(Heartbeat.class);

    private static final int GUEST_HEARTBEAT = 219;
    private static final int HEARTBEAT_CONFIGURE = 220;
    private static final Duration SHORTEST = Duration.ofMillis(10);

    enum Condition {
        OFF,
        BEATING,
        FLATLINED
    }

    static final class Pulse implements State {
        Condition condition = Condition.OFF;
    }

    private final String machine;
    private final Pulse pulse;
    private final Duration interval;
    private final Timer watch;

    private Heartbeat(DeviceContext context, Pulse pulse, Duration interval) {
        this.machine = context.machineName();
        this.pulse = pulse;
        this.interval = interval;
        watch = context.timer("heartbeat", this::flatline);
    }

    static void plugIn(DeviceContext context, Pulse pulse, Requests requests, GuestReports guest) {
        context.config().find(INTERVAL).ifPresent(interval -> {
            if (interval.compareTo(SHORTEST) < 0) {
                throw new BadInputException("heartbeat must be at least 10ms");
            }
            Heartbeat heartbeat = new Heartbeat(context, pulse, interval);
            requests.answer(HEARTBEAT_CONFIGURE, 12, heartbeat::configure);
            requests.answer(GUEST_HEARTBEAT, 0, _ -> heartbeat.beat());
            guest.onDriverStart(heartbeat::stop);
            context.info("heartbeat", () -> pulse.condition.name().toLowerCase(Locale.ROOT));
        });
    }

    private void configure(Request request) {
        request.set(0, Long.BYTES, interval.toNanos());
        if (request.get(8, 1) == 0) {
            stop();
        } else {
            expectBeat();
        }
    }

    private void beat() {
        if (pulse.condition == Condition.FLATLINED) {
            LOG.info("{}: the guest's heartbeat is back", machine);
        }
        if (pulse.condition != Condition.OFF) {
            expectBeat();
        }
    }

    private void expectBeat() {
        pulse.condition = Condition.BEATING;
        watch.armAfter(interval.multipliedBy(2));
    }

    private void stop() {
        pulse.condition = Condition.OFF;
        watch.cancel();
    }

    private void flatline() {
        pulse.condition = Condition.FLATLINED;
        LOG.warn("{}: the guest has missed two heartbeats, and may have hung", machine);
    }
}
