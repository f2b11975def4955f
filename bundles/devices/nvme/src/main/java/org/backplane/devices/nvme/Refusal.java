package org.backplane.devices.nvme;

/** Ends a command that is not valid. */
final class Refusal extends Exception {
    private static final long serialVersionUID = 1;

    private final Status status;

    Refusal(Status status) {
        super(status.name(), null, false, false);
        this.status = status;
    }

    Status status() {
        return status;
    }
}
