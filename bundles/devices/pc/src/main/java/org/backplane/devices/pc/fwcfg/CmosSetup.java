package org.backplane.devices.pc.fwcfg;

import java.util.List;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.Cmos;
import org.backplane.api.board.MemoryRange;

/** Leaves in CMOS RAM what the setup program of a BIOS would: the sizes of memory, and the number of CPUs. */
final class CmosSetup {
    private static final int BASE_MEMORY = 0x15;
    private static final int EXTENDED_MEMORY = 0x17;
    private static final int EXTENDED_MEMORY_FOUND = 0x30;
    private static final int MEMORY_ABOVE_16M = 0x34;
    private static final int MEMORY_ABOVE_4G = 0x5b;
    private static final int FURTHER_CPUS = 0x5f;
    private static final long KIB = 1 << 10;
    private static final long MIB = 1 << 20;

    private final BoardContext board;
    private final Cmos cmos;

    CmosSetup(BoardContext board) {
        this.board = board;
        cmos = board.connect(Cmos.class);
    }

    void run() {
        List<MemoryRange> ram = board.ram();
        long low = ram.getFirst().size();
        long high = ram.size() > 1 ? ram.getLast().size() : 0;
        store(BASE_MEMORY, 2, Math.min(low / KIB, 640));
        store(EXTENDED_MEMORY, 2, (low - MIB) / KIB);
        store(EXTENDED_MEMORY_FOUND, 2, (low - MIB) / KIB);
        store(MEMORY_ABOVE_16M, 2, (low - 16 * MIB) / (64 * KIB));
        store(MEMORY_ABOVE_4G, 3, high / (64 * KIB));
        store(FURTHER_CPUS, 1, board.cpuCount() - 1);
    }

    /** Stores the nearest number that fits. */
    private void store(int index, int size, long value) {
        int fitting = Math.clamp(value, 0, (1 << (Byte.SIZE * size)) - 1);
        for (int i = 0; i < size; i++) {
            cmos.write(index + i, fitting >> (Byte.SIZE * i) & 0xff);
        }
    }
}
