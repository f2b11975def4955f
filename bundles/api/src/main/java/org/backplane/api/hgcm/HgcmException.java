package org.backplane.api.hgcm;

/** Ends a call with a status. It is an answer to the guest and no fault of the host, so it has no stack trace. */
public final class HgcmException extends Exception {
    private final int status;

    public HgcmException(int status) {
        super("status " + status, null, false, false);
        this.status = status;
    }

    public int status() {
        return status;
    }
}
