package org.backplane.image.vdi;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.backplane.image.format.Blueprint;
import org.backplane.image.format.Format;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.HostFiles;
import org.backplane.image.format.Layer;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;

/** VirtualBox's VDI, version 1. A differencing image names its parent only by UUID. */
public final class VdiFormat implements Format {
    private static final int BLOCK_SIZE = VdiHeader.USUAL_BLOCK_SIZE;
    private static final int HOST_PAGE = 4096;
    private static final int ENTRIES_PER_WRITE = 1 << 16;

    @Override
    public String name() {
        return "vdi";
    }

    @Override
    public List<String> extensions() {
        return List.of("vdi");
    }

    @Override
    public List<String> variants() {
        return List.of("dynamic", "fixed");
    }

    @Override
    public boolean recognises(HostFile file) throws IOException {
        return VdiHeader.isIn(file);
    }

    @Override
    public Layer open(HostFile file, HostFiles others) throws IOException {
        return new VdiLayer(file, VdiHeader.read(file), others.isWritable());
    }

    @Override
    public void create(HostFile file, HostFiles others, Blueprint blueprint) throws IOException {
        FormatErrors.check(file, blueprint, (long) VdiHeader.MAX_BLOCKS * BLOCK_SIZE, name());
        boolean fixed = blueprint.variant().equals("fixed");
        Optional<Layer> parent = Optional.ofNullable(blueprint.parent()).map(Blueprint.Parent::layer);
        if (fixed && parent.isPresent()) {
            throw FormatErrors.cannotCreate(file, "a fixed image cannot have a parent");
        }
        int blocks = (int) Math.ceilDiv(blueprint.size(), BLOCK_SIZE);
        VdiHeader header = new VdiHeader(
                fixed ? VdiHeader.TYPE_FIXED : parent.isPresent() ? VdiHeader.TYPE_DIFF : VdiHeader.TYPE_NORMAL,
                blueprint.size(),
                BLOCK_SIZE,
                0,
                blocks,
                Bytes.SECTOR,
                Bytes.roundUp(Bytes.SECTOR + (long) blocks * Integer.BYTES, HOST_PAGE),
                UUID.randomUUID(),
                UUID.randomUUID(),
                parent.flatMap(Layer::id).map(UUID::fromString).orElse(VdiHeader.NONE),
                parent.flatMap(Layer::revision).map(UUID::fromString).orElse(VdiHeader.NONE));
        for (int block = 0; block < blocks; ) {
            long position = header.mapPosition() + (long) block * Integer.BYTES;
            ByteBuffer map = ByteBuffer.allocate(Math.min(blocks - block, ENTRIES_PER_WRITE) * Integer.BYTES);
            for (map.order(LITTLE_ENDIAN); map.hasRemaining(); block++) {
                map.putInt(fixed ? block : (int) VdiLayer.BLOCK_FREE);
            }
            Bytes.write(file, position, map);
        }
        file.setLength(header.dataPosition() + (fixed ? (long) blocks * BLOCK_SIZE : 0));
        Bytes.write(file, 0, header.toBytes());
        file.sync();
    }
}
