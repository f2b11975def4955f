package org.backplane.drivers.guestagent;

import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.agent.GuestAgentException.Reason;

/** The errors that users see. */
final class Failures {
    private static final int MAX_TEXT = 400;

    private Failures() {}

    static GuestAgentException unavailable(String message) {
        return new GuestAgentException(Reason.UNAVAILABLE, message);
    }

    static GuestAgentException failed(String message) {
        return new GuestAgentException(Reason.FAILED, message);
    }

    static GuestAgentException malformed() {
        return failed("the guest agent's answer makes no sense; is it qemu-guest-agent that has the port open?");
    }

    static GuestAgentException ofGuest(String text) {
        return failed("in the guest: " + printable(text));
    }

    /** The guest's words as one short line that can do nothing to a terminal. */
    static String printable(String text) {
        String start = text.length() > MAX_TEXT ? text.substring(0, MAX_TEXT) + "…" : text;
        return start.strip().replace("\n", "; ").replaceAll("[\\p{Cc}\\p{Cf}]", "?");
    }
}
