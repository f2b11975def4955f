package org.backplane.core.pci;

/** The MSI capability of PCI 3.0, section 6.8.1, with 64-bit addresses and without masking. */
final class Msi extends MessageCapability {
    private static final int ID = 0x05;
    private static final int CONTROL = 2;
    private static final int ADDRESS = 4;
    private static final int DATA = 12;
    private static final int SIZE = 14;
    private static final int CONTROL_ENABLE = 0x01;
    private static final int CONTROL_MULTIPLE_ENABLE = 0x70;
    private static final int CONTROL_64_BIT = 0x80;

    private final ConfigSpace config;
    private final int offset;
    private final int vectors;

    Msi(BusFunction function, ConfigSpace config, int vectors) {
        super(function, vectors);
        if (Integer.bitCount(vectors) != 1 || vectors < 1 || vectors > 32) {
            throw new IllegalArgumentException("MSI has 1, 2, 4, 8, 16 or 32 vectors, not " + vectors);
        }
        this.config = config;
        this.vectors = vectors;
        this.offset = config.addCapability(ID, SIZE);
        config.set(offset + CONTROL, 2, CONTROL_64_BIT | Integer.numberOfTrailingZeros(vectors) << 1);
        config.allow(offset + CONTROL, 2, CONTROL_ENABLE | CONTROL_MULTIPLE_ENABLE);
        config.allow(offset + ADDRESS, 8, ~3L);
        config.allow(offset + DATA, 2, 0xffff);
    }

    @Override
    public boolean isEnabled() {
        return (config.get(offset + CONTROL, 1) & CONTROL_ENABLE) != 0;
    }

    @Override
    boolean isMasked(int vector) {
        return false;
    }

    @Override
    long address(int vector) {
        return config.get(offset + ADDRESS, 8);
    }

    /** The vector goes in the low bits of the data, as many as the guest has granted. */
    @Override
    int data(int vector) {
        int granted = Math.min(vectors, 1 << ((config.get(offset + CONTROL, 1) & CONTROL_MULTIPLE_ENABLE) >> 4));
        return ((int) config.get(offset + DATA, 2) & -granted) | (vector & (granted - 1));
    }

    @Override
    String layout() {
        return "msi " + vectors + " at " + offset;
    }
}
