package org.backplane.api.engine;

import org.backplane.api.board.LocalApic;
import org.osgi.annotation.versioning.ProviderType;

/** The rest of a machine, as its CPUs see it. Sizes are in bytes; values are little-endian and zero-extended. */
@ProviderType
public interface SystemBus {
    int PAGE_SIZE = 4096;

    /** From {@link #hostAddress}: no RAM is there, so use {@link #readMmio} and {@link #writeMmio}. */
    long NOT_RAM = -1;

    /** From {@link #hostAddress}: nothing has written the page, so it reads as zeros. Ask again at the next access. */
    long ZERO_PAGE = -2;

    String machineName();

    /** The virtual clock, in nanoseconds. */
    long now();

    /**
     * Where the host keeps a page of guest RAM. The answer holds until {@link Cpu#memoryMapChanged} or a reset.
     *
     * @param page a guest physical address, aligned to a page
     * @param forWriting whether the page must be this machine's own, which allocates it if need be
     * @return a native address aligned to a page, {@link #NOT_RAM}, or, only for reading, {@link #ZERO_PAGE}
     */
    long hostAddress(long page, boolean forWriting);

    /** Starts or stops reports of writes to a page of RAM, each made after the write. A reset stops them all. */
    void watchWrites(long page, boolean watch);

    /** Reads 1 to 8 bytes: all ones where nothing answers. */
    long readMmio(long address, int size);

    void writeMmio(long address, int size, long value);

    /** Reads 1, 2 or 4 bytes: all ones where nothing answers. */
    int readPort(int port, int size);

    void writePort(int port, int size, int value);

    LocalApic localApic();

    /** Logs something that the guest did, at a limited rate. */
    void guestError(String message);
}
