package org.backplane.core.state;

/** Stored state does not fit the code that is to take it, or a class cannot be state. */
public final class StateException extends RuntimeException {
    public StateException(String message) {
        super(message);
    }

    StateException(String message, Throwable cause) {
        super(message, cause);
    }
}
