package org.backplane.api.engine;

import org.backplane.api.board.LocalApic;
import org.osgi.annotation.versioning.ProviderType;

/** The rest of a machine, as its CPUs see it. Sizes are in bytes; values are little-endian and zero-extended. */
@ProviderType
public interface SystemBus {
    int PAGE_SIZE = 4096;

    /** From {@link #hostAddress}: no RAM is there, so use {@link #readMmio} and {@link #writeMmio}. */
    long NOT_RAM = -1;

    /**
     * From {@link #hostAddress}: the page reads as zeros. The answer may change without notice, so a CPU either asks again
     * at each access or {@linkplain #watchWrites watches} the page.
     */
    long ZERO_PAGE = -2;

    String machineName();

    /** The virtual clock, in nanoseconds. */
    long now();

    /**
     * Where the host keeps a page of guest RAM or ROM. The answer holds until {@link Cpu#forgetHostAddresses},
     * {@link Cpu#memoryMapChanged} or a reset, and one for reading is never good for writing. Asking to write to a shared
     * page copies it, and makes the CPUs forget the old one during this call. ROM is {@link #NOT_RAM} for writing.
     *
     * <p>This never fails. When memory runs out, the core answers all the same and calls {@link Cpu#cancel}.
     *
     * @param page a guest physical address, aligned to a page
     * @param forWriting whether the page must be this machine's own, which allocates it if need be
     * @return a native address aligned to a page, {@link #NOT_RAM}, or, only for reading, {@link #ZERO_PAGE}
     */
    long hostAddress(long page, boolean forWriting);

    /**
     * Starts or stops reports of writes to a page, each made after the write. The page may be a {@link #ZERO_PAGE} or ROM,
     * and stays watched when it moves. A reset stops all reports.
     */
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
