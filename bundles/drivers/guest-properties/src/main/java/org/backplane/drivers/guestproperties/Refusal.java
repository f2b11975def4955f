package org.backplane.drivers.guestproperties;

/** Why a change is not made: a status for the guest, and a message for the host. */
final class Refusal extends Exception {
    static final int PARSE_ERROR = -53;

    final int status;
    final String reason;

    Refusal(int status, String reason) {
        super(reason, null, false, false);
        this.status = status;
        this.reason = reason;
    }
}
