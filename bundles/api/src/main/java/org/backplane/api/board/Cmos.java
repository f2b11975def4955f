package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/** The role of the battery-backed RAM in which firmware looks up the machine's equipment. */
@ConsumerType
public interface Cmos {
    /** Reads one of the bytes from 0x0e to 0x7f, which follow the clock's registers. */
    int read(int index);

    void write(int index, int value);
}
