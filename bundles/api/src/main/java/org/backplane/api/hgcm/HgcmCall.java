package org.backplane.api.hgcm;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * A guest's call of a function. Any one thread may use its parameters until it is answered, which happens inside the
 * critical section. What the guest got wrong is an {@link HgcmException}.
 */
@ConsumerType
public interface HgcmCall {
    /** The connection that made the call. Never 0. */
    int client();

    int function();

    /** At most 32. */
    int parameterCount();

    /** A parameter of 32 bits, zero-extended, or of 64. */
    long number(int index) throws HgcmException;

    /** The guest sees the new value with the answer. */
    void setNumber(int index, long value) throws HgcmException;

    HgcmBuffer buffer(int index) throws HgcmException;

    /** Answers with one of {@link HgcmStatus}, or another of VirtualBox's codes. Does nothing unless the call is open. */
    void complete(int status);

    /** False once it is answered or cancelled, and once the card has been reset or has got new code. */
    boolean isOpen();

    default void requireParameters(int count) throws HgcmException {
        if (parameterCount() != count) {
            throw new HgcmException(HgcmStatus.WRONG_PARAMETER_COUNT);
        }
    }
}
