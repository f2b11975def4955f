package org.backplane.drivers.guestagent;

import com.google.gson.JsonElement;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Task;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the guest's clock near the host's. A busy guest may carry out a request late, so the clock is read again after
 * it was set. Nothing happens until there is a reason to think that it is wrong.
 */
final class TimeSync {
    private static final Logger LOG = LoggerFactory.getLogger(TimeSync.class);
    private static final Duration TOLERANCE = Duration.ofMillis(400);
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final int MAX_SETTINGS = 5;

    private enum Step {
        NONE,
        READ,
        SET
    }

    private final String machine;
    private final boolean enabled;
    private final org.backplane.api.pdm.Timer deadline;
    private final Counter steps;
    private Step next = Step.NONE;
    private int settings;
    private @Nullable Call asked;
    private @Nullable String failure;

    TimeSync(DriverContext context) {
        machine = context.machineName();
        enabled = context.config().get(AgentDriverType.TIME_SYNC);
        deadline = context.timer("time-sync", this::giveUp);
        steps = context.counter("clock-settings");
        context.info("time-sync", () -> !enabled ? "off" : failure == null ? "on" : "failed: " + failure);
    }

    /** The guest has stood still, or its agent has just started. */
    void suspect() {
        next = enabled ? Step.READ : Step.NONE;
        settings = 0;
    }

    boolean isDue() {
        return next != Step.NONE;
    }

    boolean owns(Call call) {
        return call.equals(asked);
    }

    /** A call to send at once. {@code done} is scheduled when it is over. */
    Call nextCall(Task done) {
        Step step = next;
        next = Step.NONE;
        Call call = step == Step.READ
                ? new Call(new Call.Session(), "guest-get-time", Map.of())
                : new Call(new Call.Session(), "guest-set-time", Map.of("time", hostNanos()));
        asked = call;
        deadline.armAfter(PATIENCE);
        var _ = call.answer().whenComplete((answer, problem) -> {
            deadline.cancel();
            if (problem != null) {
                failed(problem);
            } else if (!isDue()) {
                next = step == Step.READ ? judge(answer) : settled();
            }
            done.schedule();
        });
        return call;
    }

    private Step judge(JsonElement guestNanos) {
        double error =
                Math.abs((double) hostNanos() - Json.findNumber(guestNanos).orElse(0));
        if (error <= TOLERANCE.toNanos()) {
            failure = null;
            return Step.NONE;
        }
        if (settings == MAX_SETTINGS) {
            report("the guest answers too slowly, or its clock does not stay set");
            return Step.NONE;
        }
        return Step.SET;
    }

    private Step settled() {
        settings++;
        steps.increment();
        return Step.READ;
    }

    /** An agent that is away is asked again when it is back. */
    private void failed(Throwable problem) {
        if (problem instanceof GuestAgentException e && e.reason() == GuestAgentException.Reason.FAILED) {
            report(e.getMessage() + " (the agent needs /sbin/hwclock)");
        } else {
            next = Step.READ;
        }
    }

    private void report(String problem) {
        if (failure == null) {
            LOG.warn("{}: cannot set the guest's clock: {}", machine, problem);
        }
        failure = problem;
    }

    private void giveUp() {
        if (asked != null) {
            asked.answer().cancel(false);
        }
    }

    private static long hostNanos() {
        return ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now());
    }
}
