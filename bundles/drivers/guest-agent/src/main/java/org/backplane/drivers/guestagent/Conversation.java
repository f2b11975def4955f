package org.backplane.drivers.guestagent;

import com.google.gson.JsonElement;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.machine.Machine;

/** The requests of one operation, from a thread that may wait. They all reach the same run of the agent, or fail. */
final class Conversation {
    private static final Duration LOOK_AT_CLOCK = Duration.ofMillis(100);

    /** The slowest guest that is not taken for hung: a long message earns this much more time for each byte. */
    private static final long NANOS_PER_BYTE = 10_000;

    private static final long MAX_TRAFFIC = 64 << 20;

    private final Machine machine;
    private final Duration patience;
    private final Consumer<Call> outbox;
    private final Call.Session session = new Call.Session();
    private boolean hangs;
    private boolean interrupted;

    Conversation(Machine machine, Duration patience, Consumer<Call> outbox) {
        this.machine = machine;
        this.patience = patience;
        this.outbox = outbox;
    }

    Duration now() {
        return machine.uptime();
    }

    JsonElement ask(String command, Map<String, ?> arguments) throws GuestAgentException, InterruptedException {
        Call call = new Call(session, command, arguments);
        Duration start = now();
        outbox.accept(call);
        try {
            while (true) {
                try {
                    return call.answer().get(LOOK_AT_CLOCK.toMillis(), TimeUnit.MILLISECONDS);
                } catch (TimeoutException e) {
                    requireHope(call, start);
                }
            }
        } catch (InterruptedException e) {
            interrupted = true;
            throw e;
        } catch (ExecutionException e) {
            GuestAgentException cause = (GuestAgentException) Objects.requireNonNull(e.getCause());
            throw new GuestAgentException(cause.reason(), String.valueOf(cause.getMessage()));
        } finally {
            call.answer().cancel(false);
        }
    }

    /** Sends a request that tidies up, and does not wait. */
    void tell(String command, Map<String, ?> arguments) {
        if (session.hasBegun()) {
            outbox.accept(new Call(session, command, arguments).unattended());
        }
    }

    void sleep(long millis) throws InterruptedException {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            interrupted = true;
            throw e;
        }
    }

    /** Whether the caller should not be kept waiting for anything more. */
    boolean isAbandoned() {
        return hangs || interrupted;
    }

    /** Whether a request has run out of time. */
    boolean hangs() {
        return hangs;
    }

    private void requireHope(Call call, Duration start) throws GuestAgentException {
        if (machine.status() == Machine.Status.OFF) {
            throw Failures.unavailable(machine.name() + " went off in the middle of the call");
        }
        Duration waited = now().minus(start).minusNanos(Math.min(call.traffic().get(), MAX_TRAFFIC) * NANOS_PER_BYTE);
        if (waited.compareTo(patience) >= 0) {
            hangs = true;
            String silence = "the guest agent of " + machine.name() + " has not answered in " + describe(patience);
            throw Failures.unavailable(silence
                    + (session.hasBegun()
                            ? "; it or its guest hangs"
                            : "; is qemu-guest-agent running there? The demo guest needs --with qemu-guest-agent"));
        }
    }

    static String describe(Duration time) {
        return BigDecimal.valueOf(time.toMillis(), 3).stripTrailingZeros().toPlainString() + " s";
    }
}
