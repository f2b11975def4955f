package org.backplane.api.board;

import org.osgi.annotation.versioning.ProviderType;

/** Bus 0, as a host bridge and a hot-plug controller see it. An address is {@code slot << 3 | function}. */
@ProviderType
public interface PciBus {
    /** Reads 1, 2 or 4 bytes of configuration space: all ones where there is no function. */
    int readConfig(int address, int offset, int size);

    void writeConfig(int address, int offset, int size, int value);

    /** A bit for each slot that holds a card. */
    int occupiedSlots();

    /** A bit for each slot that is empty or holds a card that can be unplugged. */
    int hotPlugSlots();

    /** The guest has let go of the card in a slot. It leaves the bus at once, and its device is removed soon after. */
    void eject(int slot);
}
