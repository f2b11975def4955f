package org.backplane.image.vmdk;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.Blueprint;
import org.backplane.image.format.Format;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.HostFiles;
import org.backplane.image.format.Layer;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;
import org.backplane.image.sparse.Tables;

/**
 * VMware's Virtual Disk Format 5.0. Stream-optimised disks can only be read. Not supported: the sparse extents of ESX
 * (VMFSSPARSE, SESPARSE), raw device mappings, and encryption.
 */
public final class VmdkFormat implements Format {
    @Override
    public String name() {
        return "vmdk";
    }

    @Override
    public List<String> extensions() {
        return List.of("vmdk");
    }

    @Override
    public List<String> variants() {
        return Arrays.stream(Variant.values()).map(Variant::label).toList();
    }

    @Override
    public boolean recognises(HostFile file) throws IOException {
        return SparseHeader.isIn(file) || Descriptor.isIn(file);
    }

    @Override
    public Layer open(HostFile file, HostFiles others) throws IOException {
        if (SparseHeader.isIn(file)) {
            return openMonolithic(file, others.isWritable());
        }
        if (!Descriptor.isIn(file)) {
            throw FormatErrors.damaged(file, "it has neither the signature of a VMDK nor a descriptor");
        }
        Descriptor descriptor = new Descriptor(file, 0, file.length());
        if (descriptor.get("encryption.keySafe").isPresent()) {
            throw FormatErrors.unsupported(file, "encryption");
        }
        if (descriptor.extents().isEmpty()) {
            throw FormatErrors.damaged(file, "its descriptor lists no extent");
        }
        return new VmdkLayer(file, descriptor, openExtents(file, others, descriptor.extents()));
    }

    @Override
    public void create(HostFile file, HostFiles others, Blueprint blueprint) throws IOException {
        NewVmdk.create(file, others, blueprint);
    }

    /** The file is its own extent, whatever its descriptor calls that: people rename these. */
    private static Layer openMonolithic(HostFile file, boolean writable) throws IOException {
        SparseHeader header = SparseHeader.read(file);
        Descriptor descriptor = new Descriptor(file, header.descriptor(), header.descriptorLength());
        if (descriptor.extents().isEmpty()) {
            throw new BadInputException(file.path()
                    + " has no descriptor, so it is only a part of a disk; use the small .vmdk file that lists it");
        }
        if (descriptor.extents().size() > 1) {
            throw FormatErrors.unsupported(file, "an embedded descriptor with several extents");
        }
        Descriptor.Line line = descriptor.extents().getFirst();
        requireLength(file, header.capacity(), line.length());
        Extent extent = new SparseExtent(file, header, writable, Tables.USUAL_CACHE_SIZE);
        return new VmdkLayer(file, descriptor, List.of(piece(file, line, extent, header.capacity())));
    }

    private static List<VmdkLayer.Piece> openExtents(HostFile file, HostFiles others, List<Descriptor.Line> lines)
            throws IOException {
        Map<String, HostFile> opened = new HashMap<>();
        // Only flat extents may share a file. Any other has metadata there, as the descriptor has.
        Map<Path, Boolean> shareable = new HashMap<>(Map.of(file.path(), false));
        List<VmdkLayer.Piece> pieces = new ArrayList<>();
        for (Descriptor.Line line : lines) {
            if (line.type().equals("ZERO")) {
                pieces.add(piece(file, line, new Extent.Zeros(file.path()), line.length()));
                continue;
            }
            boolean flat = line.type().equals("FLAT") || line.type().equals("VMFS");
            if (!flat && !line.type().equals("SPARSE")) {
                throw FormatErrors.unsupported(file, "an extent of type " + line.type());
            }
            HostFile part = opened.get(line.name());
            if (part == null) {
                part = others.open(line.name());
                opened.put(line.name(), part);
            }
            Boolean shared = shareable.put(part.path(), flat);
            if (shared != null && !(shared && flat)) {
                throw FormatErrors.damaged(file, "its extent " + line.name() + " is a file that the disk already uses");
            }
            Extent extent = flat ? openFlat(part, line) : openSparse(part, line, others.isWritable(), lines.size());
            pieces.add(piece(file, line, extent, line.length()));
        }
        return pieces;
    }

    private static Extent openFlat(HostFile part, Descriptor.Line line) throws IOException {
        requireLength(part, Bytes.roundUp(part.length(), Bytes.SECTOR), line.start() + line.length());
        return new Extent.Flat(part, line.start(), line.length());
    }

    private static Extent openSparse(HostFile part, Descriptor.Line line, boolean writable, int extents)
            throws IOException {
        SparseHeader header = SparseHeader.read(part);
        requireLength(part, header.capacity(), line.length());
        return new SparseExtent(part, header, writable, Tables.USUAL_CACHE_SIZE / extents);
    }

    private static VmdkLayer.Piece piece(HostFile file, Descriptor.Line line, Extent extent, long length) {
        if (line.access().equals("NOACCESS")) {
            throw FormatErrors.unsupported(file, "a NOACCESS extent");
        }
        return new VmdkLayer.Piece(extent, length, line.access().equals("RDONLY"));
    }

    private static void requireLength(HostFile part, long capacity, long needed) {
        if (capacity < needed) {
            throw FormatErrors.damaged(
                    part, "its capacity is " + capacity + " bytes, but its descriptor says " + needed + " or more");
        }
    }
}
