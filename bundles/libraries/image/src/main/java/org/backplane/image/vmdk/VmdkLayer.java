package org.backplane.image.vmdk;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.TreeMap;
import java.util.UUID;
import org.backplane.image.format.Below;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.format.ParentLink;
import org.backplane.image.format.Run;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;

/** An open VMDK: its extents, end to end. */
final class VmdkLayer implements Layer {
    private static final String NO_UUID = new UUID(0, 0).toString();

    /** An extent, and how much of it the disk uses. */
    record Piece(Extent extent, long length, boolean readOnly) {}

    private final Descriptor descriptor;
    private final NavigableMap<Long, Piece> pieces = new TreeMap<>();
    private final long size;
    private final Optional<ParentLink> parent;
    private boolean cidRenewed;

    VmdkLayer(HostFile file, Descriptor descriptor, List<Piece> inOrder) {
        this.descriptor = descriptor;
        long start = 0;
        for (Piece piece : inOrder) {
            pieces.put(start, piece);
            start += piece.length();
        }
        size = start;
        if (size > Descriptor.MAX_SECTORS * Bytes.SECTOR) {
            throw FormatErrors.damaged(file, "its extents add up to more than " + Descriptor.MAX_SECTORS + " sectors");
        }
        descriptor.cid("CID");
        parent = findParent(file);
    }

    /** VMware names the parent and its content. VirtualBox gives only its UUID. */
    private Optional<ParentLink> findParent(HostFile file) {
        Optional<String> name = descriptor.get("parentFileNameHint");
        Optional<String> id = uuid("ddb.uuid.parent");
        Optional<Long> cid = descriptor.cid("parentCID").filter(value -> value != Descriptor.NO_PARENT);
        if (name.isEmpty() && id.isEmpty()) {
            if (cid.orElse(0L) != 0) {
                throw FormatErrors.damaged(file, "it has a parentCID, but no parentFileNameHint to name the parent");
            }
            return Optional.empty();
        }
        List<String> names = name.stream().toList();
        return Optional.of(new ParentLink(
                names, "vmdk", id.orElse(null), cid.map(VmdkLayer::text).orElse(null)));
    }

    private Optional<String> uuid(String key) {
        return descriptor.get(key).map(id -> id.toLowerCase(Locale.ROOT)).filter(id -> !id.equals(NO_UUID));
    }

    private static String text(long cid) {
        return HexFormat.of().toHexDigits((int) cid);
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public SequencedMap<String, String> facts() {
        String type = descriptor.get("createType").orElse("custom");
        SequencedMap<String, String> facts = new LinkedHashMap<>();
        facts.put("variant", Variant.ofCreateType(type).map(Variant::label).orElse(type));
        facts.put("extents", Integer.toString(pieces.size()));
        return facts;
    }

    @Override
    public Optional<ParentLink> parent() {
        return parent;
    }

    @Override
    public Optional<String> id() {
        return uuid("ddb.uuid.image");
    }

    @Override
    public Optional<String> revision() {
        return descriptor.cid("CID").map(VmdkLayer::text);
    }

    @Override
    public Optional<String> whyReadOnly() {
        if (pieces.values().stream()
                .anyMatch(p -> p.extent() instanceof SparseExtent sparse && sparse.isCompressed())) {
            return Optional.of("it is stream-optimised");
        }
        return pieces.values().stream().anyMatch(Piece::readOnly)
                ? Optional.of("its descriptor marks an extent as RDONLY")
                : Optional.empty();
    }

    @Override
    public Run runAt(long offset, long limit) throws IOException {
        long start = startOfPieceAt(offset);
        Piece piece = pieceAt(start);
        return piece.extent().runAt(offset - start, Math.min(limit, start + piece.length() - offset));
    }

    @Override
    public Run sparseRunAt(long offset, long limit) throws IOException {
        long start = startOfPieceAt(offset);
        return pieceAt(start).extent() instanceof Extent.Flat flat
                ? flat.sparseRunAt(offset - start, limit)
                : runAt(offset, limit);
    }

    @Override
    public void read(long offset, MemorySegment into) throws IOException {
        split(
                offset,
                into.byteSize(),
                (extent, start, at, length) -> extent.read(at - start, into.asSlice(at - offset, length)));
    }

    @Override
    public void write(long offset, MemorySegment from, Below below) throws IOException {
        beforeChange();
        split(offset, from.byteSize(), (extent, start, at, length) -> {
            Below shifted = (within, into) -> below.read(start + within, into);
            extent.write(at - start, from.asSlice(at - offset, length), shifted);
        });
    }

    @Override
    public void discard(long offset, long length) throws IOException {
        beforeChange();
        split(offset, length, (extent, start, at, part) -> extent.discard(at - start, part));
    }

    @Override
    public void flush() throws IOException {
        for (Piece piece : pieces.values()) {
            piece.extent().flush();
        }
    }

    @Override
    public void finish() throws IOException {
        for (Piece piece : pieces.values()) {
            piece.extent().finish();
        }
    }

    private void beforeChange() throws IOException {
        if (!cidRenewed) {
            descriptor.renewCid();
            cidRenewed = true;
        }
    }

    /** Work on a range of the disk that lies in one extent, which begins at {@code start}. */
    private interface Work {
        void run(Extent extent, long start, long offset, long length) throws IOException;
    }

    private void split(long offset, long length, Work work) throws IOException {
        Objects.checkFromIndexSize(offset, length, size);
        for (long at = offset; at < offset + length; ) {
            long start = startOfPieceAt(at);
            Piece piece = pieceAt(start);
            long stop = Math.min(start + piece.length(), offset + length);
            work.run(piece.extent(), start, at, stop - at);
            at = stop;
        }
    }

    private long startOfPieceAt(long offset) {
        return Objects.requireNonNull(pieces.floorKey(offset));
    }

    private Piece pieceAt(long start) {
        return Objects.requireNonNull(pieces.get(start));
    }
}
