package org.backplane.devices.pc.dma;

import org.backplane.api.state.State;

/** One channel of an 8237A. Its address and count are in units of what it moves, and the count is one too low. */
final class Channel implements State {
    static final int WRITE_TRANSFER = 0x04;
    static final int READ_TRANSFER = 0x08;

    private static final int TRANSFER_TYPE = 0x0c;
    private static final int AUTOINITIALIZE = 0x10;
    private static final int ADDRESS_DECREMENT = 0x20;
    private static final int CASCADE_MODE = 0xc0;
    private static final int MAX = 0xffff;

    int address;
    int count;
    int mode;
    boolean masked = true;
    boolean requested;
    boolean reachedTerminalCount;
    private int baseAddress;
    private int baseCount;

    @Override
    public void validate() {
        State.requireRange("an address or a count", address | count | baseAddress | baseCount, 0, MAX);
    }

    int transferType() {
        return mode & TRANSFER_TYPE;
    }

    boolean isCascaded() {
        return (mode & CASCADE_MODE) == CASCADE_MODE;
    }

    void setAddressByte(int shift, int value) {
        baseAddress = withByte(baseAddress, shift, value);
        address = withByte(address, shift, value);
    }

    void setCountByte(int shift, int value) {
        baseCount = withByte(baseCount, shift, value);
        count = withByte(count, shift, value);
    }

    /** How many of the next units lie at ascending addresses. The address wraps, and never carries into the page. */
    int unitsInARow() {
        return (mode & ADDRESS_DECREMENT) != 0 ? 1 : Math.min(count, MAX - address) + 1;
    }

    /** Returns whether that was the terminal count. */
    boolean advance(int units) {
        boolean terminal = units > count;
        address = (address + ((mode & ADDRESS_DECREMENT) != 0 ? -units : units)) & MAX;
        count = (count - units) & MAX;
        if (terminal) {
            reachedTerminalCount = true;
            requested = false;
            if ((mode & AUTOINITIALIZE) != 0) {
                address = baseAddress;
                count = baseCount;
            } else {
                masked = true;
            }
        }
        return terminal;
    }

    private static int withByte(int word, int shift, int value) {
        return (word & ~(0xff << shift)) | value << shift;
    }
}
