package org.backplane.image.host;

/** What a file is opened for, and so how it is locked. */
public enum Access {
    /** Reading with no lock, for a look at a header while a machine may be writing. */
    PEEK,

    /** Reading, which keeps writers out. */
    READ,

    /** Reading and writing, which keeps all others out. */
    WRITE
}
