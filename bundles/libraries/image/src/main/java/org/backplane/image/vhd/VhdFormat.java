package org.backplane.image.vhd;

import static org.backplane.image.sparse.Bytes.SECTOR;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.backplane.image.format.Blueprint;
import org.backplane.image.format.Format;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.HostFiles;
import org.backplane.image.format.Layer;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;

/** The Virtual Hard Disk Image Format Specification, version 1.0. VHDX is another format. */
public final class VhdFormat implements Format {
    @Override
    public String name() {
        return "vhd";
    }

    @Override
    public List<String> extensions() {
        return List.of("vhd", "vpc", "avhd");
    }

    @Override
    public List<String> variants() {
        return List.of("dynamic", "fixed");
    }

    @Override
    public boolean recognises(HostFile file) throws IOException {
        return Footer.isIn(file);
    }

    @Override
    public Layer open(HostFile file, HostFiles others) throws IOException {
        Footer footer = Footer.read(file);
        if (footer.type() != Footer.FIXED) {
            return new DynamicVhd(file, footer, DynamicHeader.read(file, footer), others.isWritable());
        }
        if (footer.size() > footer.dataEnd()) {
            throw FormatErrors.damaged(file, "its current size is " + footer.size() + ", more than the file holds");
        }
        return new FixedVhd(file, footer);
    }

    @Override
    public void create(HostFile file, HostFiles others, Blueprint blueprint) throws IOException {
        FormatErrors.check(file, blueprint, Footer.MAX_SIZE, name());
        if (!blueprint.variant().equals("fixed")) {
            createDynamic(file, blueprint);
        } else if (blueprint.parent() == null) {
            Bytes.write(file, blueprint.size(), Footer.create(Footer.FIXED, blueprint.size(), -1));
        } else {
            throw FormatErrors.cannotCreate(file, "a fixed image cannot have a parent");
        }
        file.sync();
    }

    private static void createDynamic(HostFile file, Blueprint blueprint) throws IOException {
        int entries = (int) Math.ceilDiv(blueprint.size(), DynamicHeader.USUAL_BLOCK_SIZE);
        int type = blueprint.parent() == null ? Footer.DYNAMIC : Footer.DIFFERENCING;
        byte[] footer = Footer.create(type, blueprint.size(), SECTOR).array();
        byte[] header =
                DynamicHeader.create(SECTOR, entries, blueprint.parent()).array();
        byte[] table = new byte[(int) Bytes.roundUp((long) entries * Integer.BYTES, SECTOR)];
        Arrays.fill(table, (byte) DynamicVhd.UNUSED);
        ByteBuffer whole = ByteBuffer.allocate(2 * SECTOR + header.length + table.length);
        Bytes.write(file, 0, whole.put(footer).put(header).put(table).put(footer));
    }
}
