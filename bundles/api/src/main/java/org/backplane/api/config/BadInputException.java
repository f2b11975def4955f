package org.backplane.api.config;

import java.util.Collection;
import java.util.stream.Collectors;

/** A user's option, key or file is wrong. The message names the cause and the cure, and is shown as it is. */
public class BadInputException extends RuntimeException {
    public BadInputException(String message) {
        super(message);
    }

    public BadInputException(String message, Throwable cause) {
        super(message, cause);
    }

    /** The error for a name that is not among the valid ones, such as {@code unknown("device type", "foo", names)}. */
    public static BadInputException unknown(String what, String name, Collection<String> valid) {
        String choices = valid.isEmpty()
                ? "there are none"
                : "valid: " + valid.stream().sorted().collect(Collectors.joining(", "));
        return new BadInputException("unknown " + what + " '" + name + "'; " + choices);
    }
}
