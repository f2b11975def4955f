package org.backplane.image.sparse;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.zip.DataFormatException;
import org.backplane.image.format.Below;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Run;
import org.jspecify.annotations.Nullable;

/**
 * A file that holds a disk as blocks of one size, in any order. A subclass keeps the map; this class turns reads and
 * writes into as few calls to the host as it can, and fills the rest of new blocks.
 *
 * <p>Data is written at once, and the map changes only in memory, after the data was written. {@link #commit} then
 * syncs the data before it writes the map. So the map in the file never points to anything that could still be lost, a
 * write that fails changes no map, and an allocation costs no sync.
 */
public abstract class SparseFile {
    private static final int MAX_CHANGED_PAGES = 1024;
    private static final int MAX_LOOKUPS_PER_RUN = 4096;
    private static final int MAX_FILL = 256 << 10;

    /** Where some new blocks go, one after another. */
    public record Room(long position, int blocks) {}

    protected final HostFile file;
    protected final int blockSize;
    protected final Tail tail;
    private final long size;
    private final int blockBits;
    private boolean writing;
    private boolean unflushed;
    private byte[] unpacked = {};
    private Place.@Nullable Packed unpackedFrom;

    /** The size of a block is a power of two. */
    protected SparseFile(HostFile file, long size, int blockSize, Tail tail) {
        this.file = file;
        this.size = size;
        this.blockSize = blockSize;
        this.tail = tail;
        blockBits = Integer.numberOfTrailingZeros(blockSize);
    }

    protected abstract Place placeOf(long block) throws IOException;

    /** Finds room for one or more of the {@code wanted} blocks. It is not taken until they are written. */
    protected abstract Room roomFor(long first, int wanted) throws IOException;

    /** Points the map, in memory, to a block that has been written. */
    protected abstract void assign(long block, long position) throws IOException;

    /** How many pages of tables wait for {@link #commit}. */
    protected abstract int changedPages();

    /** Makes all writes so far durable. After a failure it is called again. */
    protected abstract void commit() throws IOException;

    /** Runs before the first change, and again if it failed. */
    protected void beginWriting() throws IOException {}

    /** Whether a plain block may be changed where it is. If not it is copied, and damage is an exception. */
    protected abstract boolean mayOverwrite(long block, long position) throws IOException;

    /** Unpacks a block, and returns how many bytes it has. */
    protected int unpack(Place.Packed place, byte[] into) throws IOException, DataFormatException {
        throw new DataFormatException("the format has no compression");
    }

    public final long size() {
        return size;
    }

    public Run runAt(long offset, long limit) throws IOException {
        long stop = offset + Math.min(limit, size - offset);
        long block = offset >> blockBits;
        Run.Kind kind = placeOf(block).kind();
        for (int i = 0; i < MAX_LOOKUPS_PER_RUN && block << blockBits < stop; i++) {
            Place place = placeOf(block);
            if (place.kind() != kind) {
                break;
            }
            block += place.blocks();
        }
        return new Run(kind, Math.min(stop, block << blockBits) - offset);
    }

    public final void read(long offset, MemorySegment into) throws IOException {
        for (long done = 0; done < into.byteSize(); ) {
            done += readSome(offset + done, into.asSlice(done));
        }
    }

    public void write(long offset, MemorySegment from, Below below) throws IOException {
        Objects.checkFromIndexSize(offset, from.byteSize(), size);
        for (long done = 0; done < from.byteSize(); ) {
            beforeChange();
            long position = overwritable((offset + done) >> blockBits);
            done += position < 0
                    ? allocate(offset + done, from.asSlice(done), below)
                    : overwrite(offset + done, from.asSlice(done), position);
        }
    }

    /** Gives the host back the room within blocks. They keep their places, so that no map changes. */
    public void discard(long offset, long length) throws IOException {
        for (long at = offset; at < offset + length; ) {
            long block = at >> blockBits;
            Place place = placeOf(block);
            long stop = Math.min(offset + length, (block + place.blocks()) << blockBits);
            if (place instanceof Place.Plain) {
                beforeChange();
                long position = overwritable(block);
                if (position >= 0) {
                    file.punchHole(position + (at & (blockSize - 1)), stop - at);
                }
            }
            at = stop;
        }
    }

    public final void flush() throws IOException {
        if (unflushed) {
            commit();
            unflushed = false;
        }
    }

    protected final boolean isWriting() {
        return writing;
    }

    protected final void beforeChange() throws IOException {
        if (!writing) {
            beginWriting();
            writing = true;
        }
        unflushed = true;
        if (changedPages() >= MAX_CHANGED_PAGES) {
            commit();
        }
    }

    private long readSome(long offset, MemorySegment into) throws IOException {
        long block = offset >> blockBits;
        int skip = (int) (offset & (blockSize - 1));
        long length = Math.min(blockSize - skip, into.byteSize());
        switch (checkedPlaceOf(block)) {
            case Place.Plain(long position) -> {
                while (length < into.byteSize()
                        && checkedPlaceOf(++block) instanceof Place.Plain(long next)
                        && next == position + skip + length) {
                    length = Math.min(length + blockSize, into.byteSize());
                }
                file.read(position + skip, into.asSlice(0, length));
            }
            case Place.Packed packed ->
                MemorySegment.copy(contentOf(block, packed), skip, into, JAVA_BYTE, 0, (int) length);
            case Place.Absent _, Place.Zeros _ -> into.asSlice(0, length).fill((byte) 0);
        }
        return length;
    }

    private byte[] contentOf(long block, Place.Packed place) throws IOException {
        if (!place.equals(unpackedFrom)) {
            unpackedFrom = null;
            unpacked = unpacked.length == 0 ? new byte[blockSize] : unpacked;
            try {
                if (unpack(place, unpacked) < usedLength(block)) {
                    throw new DataFormatException("it is too short");
                }
            } catch (DataFormatException e) {
                throw FormatErrors.broken(
                        file, "the compressed block at byte " + place.position() + " is invalid: " + e.getMessage());
            }
            unpackedFrom = place;
        }
        return unpacked;
    }

    private long overwrite(long offset, MemorySegment from, long position) throws IOException {
        long block = offset >> blockBits;
        long skip = offset & (blockSize - 1);
        long length = Math.min(blockSize - skip, from.byteSize());
        while (length < from.byteSize() && overwritable(++block) == position + skip + length) {
            length = Math.min(length + blockSize, from.byteSize());
        }
        file.write(position + skip, from.asSlice(0, length));
        return length;
    }

    private long allocate(long offset, MemorySegment from, Below below) throws IOException {
        long first = offset >> blockBits;
        long last = (offset + from.byteSize() - 1) >> blockBits;
        int wanted = 1;
        while (first + wanted <= last && wanted < MAX_LOOKUPS_PER_RUN && overwritable(first + wanted) < 0) {
            wanted++;
        }
        Room room = roomFor(first, wanted);
        long start = first << blockBits;
        long span = (long) room.blocks() << blockBits;
        long skip = offset - start;
        long length = Math.min(span - skip, from.byteSize());

        boolean blank = tail.willWrite(room.position(), span);
        fill(start, room.position(), skip, below, blank);
        file.write(room.position() + skip, from.asSlice(0, length));
        fill(offset + length, room.position() + skip + length, span - skip - length, below, blank);
        tail.taken(room.position(), span);
        for (int i = 0; i < room.blocks(); i++) {
            assign(first + i, room.position() + ((long) i << blockBits));
        }
        return length;
    }

    /** Copies what a part of one block holds now to that block's new place. */
    private void fill(long offset, long position, long length, Below below, boolean blank) throws IOException {
        if (length == 0) {
            return;
        }
        boolean absent = placeOf(offset >> blockBits) instanceof Place.Absent;
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(Math.min(length, MAX_FILL));
            for (long done = 0; done < length; done += MAX_FILL) {
                MemorySegment piece = buffer.asSlice(0, Math.min(length - done, MAX_FILL));
                long used = Math.clamp(size - offset - done, 0, piece.byteSize());
                piece.asSlice(used).fill((byte) 0);
                if (absent && used > 0) {
                    below.read(offset + done, piece.asSlice(0, used));
                } else {
                    read(offset + done, piece.asSlice(0, used));
                }
                if (!blank || !Bytes.areZeros(piece)) {
                    file.write(position + done, piece);
                }
            }
        }
    }

    /** The position of a block that can be changed where it is, or -1. */
    private long overwritable(long block) throws IOException {
        return checkedPlaceOf(block) instanceof Place.Plain(long position) && mayOverwrite(block, position)
                ? position
                : -1;
    }

    private Place checkedPlaceOf(long block) throws IOException {
        Place place = placeOf(block);
        if (place instanceof Place.Plain(long position) && position > tail.end() - usedLength(block)) {
            throw FormatErrors.broken(
                    file, "its block at byte " + position + " runs past the end of the file, which may be cut short");
        }
        return place;
    }

    /** The last block may be shorter than the others. */
    private long usedLength(long block) {
        return Math.min(blockSize, size - (block << blockBits));
    }
}
