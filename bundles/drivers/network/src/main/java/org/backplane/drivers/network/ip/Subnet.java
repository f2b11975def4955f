package org.backplane.drivers.network.ip;

/** A network of 256 addresses. */
public record Subnet(int base) {
    public static final int MASK = 0xffff_ff00;
    public static final int SIZE = 256;

    public Subnet {
        base &= MASK;
    }

    public int address(int host) {
        return base | host;
    }

    public boolean contains(int address) {
        return (address & MASK) == base;
    }

    /** The last byte of an address. */
    public static int hostOf(int address) {
        return address & ~MASK;
    }
}
