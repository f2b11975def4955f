package org.backplane.image.vdi;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.UUID;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.format.ParentLink;
import org.backplane.image.format.Run;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;
import org.backplane.image.sparse.Place;
import org.backplane.image.sparse.SparseFile;
import org.backplane.image.sparse.Tables;
import org.backplane.image.sparse.Tail;

/**
 * An open VDI image. Its map gives each block a slot in the data area. The map alone says which slots are in use: the
 * header's count is kept for other programs, and slots that a crash left unused are filled first.
 */
final class VdiLayer extends SparseFile implements Layer {
    static final long BLOCK_FREE = 0xffffffffL;
    private static final long BLOCK_ZERO = 0xfffffffeL;
    private static final int MAX_JOINT_WRITE = 1 << 20;

    private final VdiHeader header;
    private final Tables map;
    private final long slotSize;
    private final BitSet usedSlots = new BitSet();
    private int firstFreeSlot;
    private UUID revision;

    VdiLayer(HostFile file, VdiHeader header, boolean writable) throws IOException {
        super(file, header.size(), header.blockSize(), new Tail(file, file.length(), 1));
        this.header = header;
        map = new Tables(file, LITTLE_ENDIAN, Integer.BYTES, header.blocks(), Tables.USUAL_CACHE_SIZE);
        slotSize = (long) header.blockExtra() + blockSize;
        revision = header.revision();
        if (writable) {
            findUsedSlots();
        }
    }

    private void findUsedSlots() throws IOException {
        long slots = Math.min(VdiHeader.MAX_BLOCKS, Math.ceilDiv(file.length() - header.dataPosition(), slotSize));
        for (int block = 0; block < header.blocks(); block++) {
            long slot = map.get(header.mapPosition(), block);
            if (slot >= BLOCK_ZERO) {
                continue;
            }
            if (slot >= slots) {
                throw FormatErrors.damaged(
                        file, "its block " + block + " lies past the end of the file, which may be cut short");
            }
            if (usedSlots.get((int) slot)) {
                throw FormatErrors.damaged(file, "its block " + block + " has the same place as another");
            }
            usedSlots.set((int) slot);
        }
    }

    @Override
    public SequencedMap<String, String> facts() {
        SequencedMap<String, String> facts = new LinkedHashMap<>();
        String base = header.type() == VdiHeader.TYPE_FIXED ? "fixed" : "dynamic";
        facts.put("variant", parent().isPresent() ? "differencing" : base);
        facts.put("block size", Integer.toString(blockSize));
        return facts;
    }

    @Override
    public Optional<ParentLink> parent() {
        if (header.type() <= VdiHeader.TYPE_FIXED) {
            return Optional.empty();
        }
        String parentRevision = text(header.parentRevision()).orElse(null);
        return Optional.of(new ParentLink(List.of(), "vdi", header.parentId().toString(), parentRevision));
    }

    @Override
    public Optional<String> id() {
        return text(header.id());
    }

    @Override
    public Optional<String> revision() {
        return text(revision);
    }

    private static Optional<String> text(UUID uuid) {
        return uuid.equals(VdiHeader.NONE) ? Optional.empty() : Optional.of(uuid.toString());
    }

    @Override
    public Run sparseRunAt(long offset, long limit) throws IOException {
        long skip = offset % blockSize;
        if (header.type() == VdiHeader.TYPE_FIXED
                && placeOf(offset / blockSize) instanceof Place.Plain(long position)
                && position + blockSize <= file.length()) {
            return file.runAt(position + skip, Math.min(Math.min(limit, blockSize - skip), size() - offset));
        }
        return runAt(offset, limit);
    }

    @Override
    public void finish() throws IOException {
        flush();
    }

    @Override
    protected Place placeOf(long block) throws IOException {
        long slot = map.get(header.mapPosition(), block);
        return slot == BLOCK_FREE
                ? new Place.Absent(1)
                : slot == BLOCK_ZERO ? new Place.Zeros() : new Place.Plain(positionOf(slot));
    }

    @Override
    protected void beginWriting() throws IOException {
        UUID next = UUID.randomUUID();
        Bytes.write(file, VdiHeader.UUID_MODIFY, VdiHeader.bytesOf(next));
        Bytes.write(file, VdiHeader.BLOCKS_ALLOCATED, slotCount());
        file.sync();
        revision = next;
    }

    @Override
    protected boolean mayOverwrite(long block, long position) {
        return true;
    }

    @Override
    protected Room roomFor(long first, int wanted) {
        firstFreeSlot = usedSlots.nextClearBit(firstFreeSlot);
        boolean adjacent = firstFreeSlot >= usedSlots.length() && header.blockExtra() == 0;
        return new Room(positionOf(firstFreeSlot), adjacent ? wanted : 1);
    }

    @Override
    protected void assign(long block, long position) throws IOException {
        int slot = (int) ((position - header.dataPosition()) / slotSize);
        usedSlots.set(slot);
        map.put(header.mapPosition(), block, slot);
    }

    @Override
    protected int changedPages() {
        return map.changedPages();
    }

    @Override
    protected void commit() throws IOException {
        if (map.changedPages() > 0) {
            tail.extendFile();
            file.sync();
            writeCountAndMap();
        }
        file.sync();
    }

    /** Checkers call any difference between the two a corruption, so they go in one write if they are near enough. */
    private void writeCountAndMap() throws IOException {
        if (map.endOfChanges() <= MAX_JOINT_WRITE) {
            ByteBuffer start = Bytes.read(file, 0, (int) map.endOfChanges(), LITTLE_ENDIAN);
            map.copyChangesTo(start.put(VdiHeader.BLOCKS_ALLOCATED, slotCount().array()));
            Bytes.write(file, 0, start);
            map.markWritten();
        } else {
            Bytes.write(file, VdiHeader.BLOCKS_ALLOCATED, slotCount());
            map.writeBack();
        }
    }

    /** Other programs take this for the number of the next free slot, so it counts gaps too. */
    private ByteBuffer slotCount() {
        return ByteBuffer.allocate(Integer.BYTES).order(LITTLE_ENDIAN).putInt(usedSlots.length());
    }

    private long positionOf(long slot) {
        return header.dataPosition() + slot * slotSize + header.blockExtra();
    }
}
