package org.backplane.devices.boot;

import org.backplane.api.board.MemoryRange;

/** A part of a file, and its place in RAM. What {@code memorySize} has beyond {@code fileSize} is zeros. */
record Extent(ImageFile file, long offset, long fileSize, long address, long memorySize) {
    MemoryRange range() {
        return new MemoryRange(address, memorySize);
    }
}
