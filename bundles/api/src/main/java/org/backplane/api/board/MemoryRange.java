package org.backplane.api.board;

/** A range of guest physical addresses. */
public record MemoryRange(long address, long size) {
    public long end() {
        return address + size;
    }
}
