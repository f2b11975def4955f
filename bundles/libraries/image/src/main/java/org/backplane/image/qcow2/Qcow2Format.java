package org.backplane.image.qcow2;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.backplane.image.format.Blueprint;
import org.backplane.image.format.Format;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.HostFiles;
import org.backplane.image.format.Layer;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;

/**
 * The Qcow2 Image File Format of QEMU's documentation. Internal snapshots are kept, but cannot be made or used. Not
 * supported: encryption, external data files and extended L2 entries. A write marks dirty bitmaps as out of date.
 */
public final class Qcow2Format implements Format {
    private static final int CLUSTER_BITS = 16;
    private static final int CLUSTER = 1 << CLUSTER_BITS;
    private static final long BYTES_PER_L2 = (long) CLUSTER * CLUSTER / Long.BYTES;

    // The clusters of a new image, after the header's.
    private static final int REFCOUNT_TABLE = CLUSTER;
    private static final int REFCOUNT_BLOCK = 2 * CLUSTER;
    private static final int L1_TABLE = 3 * CLUSTER;

    @Override
    public String name() {
        return "qcow2";
    }

    @Override
    public List<String> extensions() {
        return List.of("qcow2", "qcow");
    }

    @Override
    public List<String> variants() {
        return List.of("v3", "v2");
    }

    @Override
    public boolean recognises(HostFile file) throws IOException {
        return Qcow2Header.isIn(file);
    }

    @Override
    public Layer open(HostFile file, HostFiles others) throws IOException {
        return new Qcow2Layer(file, Qcow2Header.read(file), others.isWritable());
    }

    @Override
    public void create(HostFile file, HostFiles others, Blueprint blueprint) throws IOException {
        FormatErrors.check(file, blueprint, Qcow2Header.MAX_L1_ENTRIES * BYTES_PER_L2, null);
        int l1Entries = (int) Math.max(1, Math.ceilDiv(blueprint.size(), BYTES_PER_L2));
        long length = L1_TABLE + (long) l1Entries * Long.BYTES;
        ByteBuffer header = header(file, blueprint, l1Entries);
        ByteBuffer counts = ByteBuffer.allocate((int) Math.ceilDiv(length, CLUSTER) * Short.BYTES);
        while (counts.hasRemaining()) {
            counts.putShort((short) 1);
        }
        file.setLength(length);
        Bytes.write(file, REFCOUNT_BLOCK, counts);
        Bytes.write(file, REFCOUNT_TABLE, ByteBuffer.allocate(Long.BYTES).putLong(REFCOUNT_BLOCK));
        Bytes.write(file, 0, header);
        file.sync();
    }

    private static ByteBuffer header(HostFile file, Blueprint blueprint, int l1Entries) {
        boolean v3 = !blueprint.variant().equals("v2");
        ByteBuffer header = ByteBuffer.allocate(4096)
                .putInt(0, Qcow2Header.MAGIC)
                .putInt(Qcow2Header.VERSION, v3 ? 3 : 2)
                .putInt(Qcow2Header.CLUSTER_BITS, CLUSTER_BITS)
                .putLong(Qcow2Header.SIZE, blueprint.size())
                .putInt(Qcow2Header.L1_SIZE, l1Entries)
                .putLong(Qcow2Header.L1_TABLE_OFFSET, L1_TABLE)
                .putLong(Qcow2Header.REFCOUNT_TABLE_OFFSET, REFCOUNT_TABLE)
                .putInt(Qcow2Header.REFCOUNT_TABLE_CLUSTERS, 1)
                .position(v3 ? Qcow2Header.V3_LENGTH : Qcow2Header.V2_LENGTH);
        if (v3) {
            header.putInt(Qcow2Header.REFCOUNT_ORDER, Qcow2Header.V2_REFCOUNT_ORDER)
                    .putInt(Qcow2Header.HEADER_LENGTH, Qcow2Header.V3_LENGTH);
        }
        Blueprint.Parent parent = blueprint.parent();
        if (parent != null) {
            byte[] name = parent.name().getBytes(UTF_8);
            if (name.length > Qcow2Header.MAX_BACKING_NAME) {
                throw FormatErrors.cannotCreate(
                        file, "the path of its parent is longer than " + Qcow2Header.MAX_BACKING_NAME + " bytes");
            }
            byte[] format = (parent.format().equals("vhd") ? "vpc" : parent.format()).getBytes(US_ASCII);
            header.putInt(Qcow2Header.EXTENSION_BACKING_FORMAT)
                    .putInt(format.length)
                    .put(format);
            int afterEndMarker = (int) Bytes.roundUp(header.position(), 8) + 8;
            header.putLong(Qcow2Header.BACKING_FILE_OFFSET, afterEndMarker)
                    .putInt(Qcow2Header.BACKING_FILE_SIZE, name.length)
                    .put(afterEndMarker, name);
        }
        return header;
    }
}
