package org.backplane.core.gmm;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.memory.Rom;
import org.backplane.core.bus.Resource;
import org.jspecify.annotations.Nullable;

/** A device's ROM. Its contents belong to the machine, so a successor finds them there. */
public final class RomRange implements Rom, Resource {
    private final GuestRam ram;
    private final MemoryRange range;
    private boolean active;

    /** @throws BadInputException if no ROM can be there */
    public RomRange(GuestRam ram, MemoryRange range) {
        ram.layout.checkRom(range);
        this.ram = ram;
        this.range = range;
    }

    @Override
    public void program(long offset, MemorySegment bytes) {
        Objects.checkFromIndexSize(offset, bytes.byteSize(), range.size());
        if (!active) {
            throw new IllegalStateException("a ROM is programmed when its device is reset, not before");
        }
        MemorySegment page = MemorySegment.ofArray(new byte[Pages.SIZE]);
        for (long done = 0, length; done < bytes.byteSize(); done += length) {
            long address = range.address() + offset + done;
            long inPage = address % Pages.SIZE;
            length = Math.min(bytes.byteSize() - done, Pages.SIZE - inPage);
            ram.readPage(address - inPage, page);
            MemorySegment.copy(bytes, done, page, inPage, length);
            ram.writePage(address - inPage, page);
        }
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        active = true;
        ram.map.writing(() -> {
            boolean isNew = !ram.layout.isRom(range.address());
            ram.layout.addRom(range);
            if (isNew) {
                ram.tenant.memoryMapChanged(range.address(), range.size());
            }
        });
    }

    @Override
    public boolean waitsForSuccessor() {
        return true;
    }

    @Override
    public void release() {
        if (active) {
            active = false;
            ram.map.writing(() -> {
                ram.layout.removeRom(range);
                ram.tenant.memoryMapChanged(range.address(), range.size());
            });
        }
    }

    @Override
    public List<String> describe() {
        return List.of("rom 0x%x-0x%x".formatted(range.address(), range.end() - 1));
    }
}
