package org.backplane.block;

/** How a controller's command ended. */
public enum Outcome {
    OK,
    NO_MEDIUM,

    /** The range is not on the medium, or is not whole sectors. */
    OUT_OF_RANGE,
    READ_ONLY,
    IO_ERROR,

    /** {@link GuestData#copy} failed. */
    BAD_BUFFER
}
