package org.backplane.api.agent;

import java.io.IOException;

/** The agent or the guest did not do what was asked. The message is shown as it is. */
public class GuestAgentException extends IOException {
    /** Why not. */
    public enum Reason {
        /** No agent is there, it does not answer, or it went away in the middle of the call. */
        UNAVAILABLE,
        /** The guest refused, or its answer was of no use. */
        FAILED,
        /** The program ran out of time. */
        TIMED_OUT
    }

    private final Reason reason;

    public GuestAgentException(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }
}
