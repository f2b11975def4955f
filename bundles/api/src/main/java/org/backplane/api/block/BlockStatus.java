package org.backplane.api.block;

/** The answer to a {@link BlockRequest}. */
public enum BlockStatus {
    OK,

    /** It failed, and the guest is to be told. A write may have changed any of its sectors. */
    ERROR,

    /** The host cannot do it now, as when its disk is full. The guest is not told: the sender tries again later. */
    AGAIN
}
