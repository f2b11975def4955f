package org.backplane.drivers.spiceagent;

import java.math.BigDecimal;
import java.time.Duration;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Task;
import org.backplane.api.state.State;

/** The talk with one run of the agent, as the clipboard and the file drop see it. */
final class Session {
    static final class Line implements State {
        boolean open;

        /** The agent has answered our greeting. */
        boolean ready;

        int capabilities;
        final Inbox inbox = new Inbox();
        final Outbox outbox = new Outbox();
    }

    private final DriverContext context;
    private final Line line;
    private final Task advance;
    private final Duration timeout;
    private volatile String reasonForSilence = "";

    Session(DriverContext context, Line line, Task advance) {
        this.context = context;
        this.line = line;
        this.advance = advance;
        timeout = context.config().get(SpiceAgentType.TIMEOUT);
        noteStatus(false);
    }

    boolean isReady() {
        return line.ready;
    }

    boolean isIdle() {
        return line.outbox.isEmpty();
    }

    boolean has(int capability) {
        return (line.capabilities & capability) != 0;
    }

    void send(int type, byte[] head, byte... data) {
        if (!line.outbox.add(type, head, data)) {
            context.guestError("the agent does not read its messages, so one is dropped");
        }
        wake();
    }

    /** For any thread. */
    void wake() {
        advance.schedule();
    }

    /** On the host's clock, so that nobody waits for ever on a paused machine. */
    long patienceNanos() {
        return timeout.toNanos();
    }

    /** Keeps what {@link #silence} needs to know outside the critical section. */
    void noteStatus(boolean running) {
        reasonForSilence = !running
                ? "the machine is paused"
                : line.open
                        ? "it or its desktop hangs"
                        : "are spice-vdagentd and spice-vdagent running on a desktop there?";
    }

    /** For any thread. */
    GuestAgentException silence() {
        return unavailable("the SPICE agent of %s has not answered in %s s; %s"
                .formatted(
                        context.machineName(),
                        BigDecimal.valueOf(timeout.toMillis(), 3)
                                .stripTrailingZeros()
                                .toPlainString(),
                        reasonForSilence));
    }

    String machineName() {
        return context.machineName();
    }

    static GuestAgentException unavailable(String message) {
        return new GuestAgentException(GuestAgentException.Reason.UNAVAILABLE, message);
    }

    static GuestAgentException refused(String message) {
        return new GuestAgentException(GuestAgentException.Reason.FAILED, message);
    }

    static GuestAgentException restarted() {
        return unavailable("the SPICE agent ended, or its guest rebooted, before it was done");
    }

    static GuestAgentException cutOff() {
        return unavailable("the machine ended, was reverted or got another spice-agent driver before it was done");
    }
}
