package org.backplane.devices.e1000;

/**
 * A descriptor as a driver has written it. All but a context descriptor start with a buffer's address, and the other
 * fields here are those of the three kinds for transmitting: legacy, context and data.
 */
record Descriptor(long low, long high) {
    static final Descriptor BLANK = new Descriptor(0, 0);
    static final int STATUS_OFFSET = 12;
    static final int STATUS_DD = 1;

    static final int EOP = 1;
    static final int RS = 1 << 3;
    static final int VLE = 1 << 6;

    /** In a context descriptor: TCP and not UDP. */
    static final int TCP = 1;

    /** In a context descriptor: IPv4 and not IPv6. */
    static final int IP = 1 << 1;

    private static final int IC = 1 << 2;
    private static final int TSE = 1 << 2;
    private static final int DEXT = 1 << 5;
    private static final int POPTS_IXSM = 1;
    private static final int POPTS_TXSM = 1 << 1;

    /**
     * A checksum that the card is to insert.
     *
     * @param last the last byte that it covers, or 0 for the packet's
     */
    record Checksum(int start, int field, int last) {}

    long buffer() {
        return low;
    }

    int length() {
        return bits(high, 0, has(DEXT) ? 20 : 16);
    }

    boolean has(int command) {
        return (bits(high, 24, 8) & command) != 0;
    }

    boolean isContext() {
        return has(DEXT) && bits(high, 20, 4) == 0;
    }

    boolean isForSegmentation() {
        return has(DEXT) && has(TSE);
    }

    boolean wantsIpChecksum() {
        return has(DEXT) && (bits(high, 40, 8) & POPTS_IXSM) != 0;
    }

    boolean wantsTransportChecksum() {
        return has(DEXT) && (bits(high, 40, 8) & POPTS_TXSM) != 0;
    }

    boolean wantsLegacyChecksum() {
        return !has(DEXT) && has(IC);
    }

    Checksum legacyChecksum() {
        return new Checksum(bits(high, 40, 8), bits(high, 16, 8), 0);
    }

    Checksum ipChecksum() {
        return new Checksum(bits(low, 0, 8), bits(low, 8, 8), bits(low, 16, 16));
    }

    Checksum transportChecksum() {
        return new Checksum(bits(low, 32, 8), bits(low, 40, 8), bits(low, 48, 16));
    }

    int headerLength() {
        return bits(high, 40, 8);
    }

    int segmentSize() {
        return bits(high, 48, 16);
    }

    int vlanTag() {
        return bits(high, 48, 16);
    }

    private static int bits(long half, int first, int count) {
        return (int) (half >>> first) & ((1 << count) - 1);
    }
}
