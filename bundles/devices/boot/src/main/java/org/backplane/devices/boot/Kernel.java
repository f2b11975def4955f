package org.backplane.devices.boot;

import java.util.List;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.engine.CpuState;

/** A kernel image, and the protocol by which it wants to be started. */
sealed interface Kernel permits BzImage, PvhKernel, MultibootImage {
    String protocol();

    /** What goes where in RAM. */
    List<Extent> extents();

    /** The end of the RAM that the kernel uses before it has looked at the memory map. */
    default long end() {
        return extents().stream()
                .mapToLong(extent -> extent.range().end())
                .max()
                .orElse(0);
    }

    /** The address below which the kernel and its initrd must lie. */
    default long addressLimit() {
        return BootMemory.LOW_RAM_LIMIT;
    }

    default String commandLine(String append) {
        return append;
    }

    default int commandLineLimit() {
        return BootMemory.COMMAND_LINE_LIMIT;
    }

    /**
     * Writes the protocol's description of the machine, and returns the state in which the CPU enters the kernel.
     *
     * @param initrd empty if there is none
     */
    CpuState handOver(BootMemory memory, MemoryRange initrd);
}
