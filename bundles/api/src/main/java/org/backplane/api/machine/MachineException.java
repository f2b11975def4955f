package org.backplane.api.machine;

/** A machine could not do what was asked, though the request was well formed. The message is shown as it is. */
public class MachineException extends RuntimeException {
    public MachineException(String message) {
        super(message);
    }

    public MachineException(String message, Throwable cause) {
        super(message, cause);
    }
}
