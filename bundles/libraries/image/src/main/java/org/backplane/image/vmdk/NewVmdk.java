package org.backplane.image.vmdk;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.backplane.image.sparse.Bytes.SECTOR;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import org.backplane.image.format.Blueprint;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.HostFiles;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;
import org.jspecify.annotations.Nullable;

/** Makes the files of an empty VMDK, laid out and named as VMware's tools do. */
final class NewVmdk {
    private static final int GRAIN_SIZE = 64 << 10;
    private static final int TABLE_ENTRIES = 512;
    private static final int TABLE_LENGTH = TABLE_ENTRIES * Integer.BYTES;
    private static final int DESCRIPTOR_ROOM = 20 * SECTOR;
    private static final long SPLIT_SIZE = 2047L << 20;

    /** Tables give a grain's place in 32 bits of sectors, and take some room themselves. */
    private static final long MAX_SPARSE_SIZE = 2047L << 30;

    private NewVmdk() {}

    static void create(HostFile file, HostFiles others, Blueprint blueprint) throws IOException {
        Variant variant = Variant.of(blueprint.variant());
        long maxSize = switch (variant) {
            case SPARSE -> MAX_SPARSE_SIZE;
            case FLAT -> Descriptor.MAX_SECTORS * SECTOR;
            case SPLIT_SPARSE, SPLIT_FLAT -> Descriptor.MAX_EXTENTS * SPLIT_SIZE;
        };
        FormatErrors.check(file, blueprint, maxSize, "vmdk");
        if (variant.isFlat() && blueprint.parent() != null) {
            throw FormatErrors.cannotCreate(file, "a flat image cannot have a parent");
        }
        String name = String.valueOf(file.path().getFileName());
        String head = head(file, variant, blueprint.parent());
        if (variant == Variant.SPARSE) {
            String line = extentLine(file, variant, blueprint.size(), name);
            byte[] descriptor = (head + line + database(blueprint)).getBytes(UTF_8);
            if (descriptor.length >= DESCRIPTOR_ROOM) {
                throw FormatErrors.cannotCreate(file, "the path of its parent is too long");
            }
            file.write(SECTOR, MemorySegment.ofArray(descriptor));
            layOutSparse(file, blueprint.size(), DESCRIPTOR_ROOM);
        } else {
            String lines =
                    createExtents(file, others, variant, blueprint.size(), name.replaceFirst("(?i)\\.vmdk$", ""));
            file.write(0, MemorySegment.ofArray((head + lines + database(blueprint)).getBytes(UTF_8)));
        }
        file.sync();
    }

    private static String createExtents(HostFile file, HostFiles others, Variant variant, long size, String stem)
            throws IOException {
        StringBuilder lines = new StringBuilder();
        long count = variant.isSplit() ? Math.max(1, Math.ceilDiv(size, SPLIT_SIZE)) : 1;
        for (int i = 0; i < count; i++) {
            long length = variant.isSplit() ? Math.min(SPLIT_SIZE, size - i * SPLIT_SIZE) : size;
            String numbered = String.format(Locale.ROOT, "%s%03d", variant.isFlat() ? "f" : "s", i + 1);
            String name = stem + "-" + (variant.isSplit() ? numbered : "flat") + ".vmdk";
            lines.append(extentLine(file, variant, length, name));
            HostFile extent = others.create(name);
            if (variant.isFlat()) {
                extent.setLength(length);
            } else {
                layOutSparse(extent, length, 0);
            }
            extent.sync();
        }
        return lines.toString();
    }

    /** Other programs cannot add a grain table, so all are there from the start. They take no room while empty. */
    private static void layOutSparse(HostFile file, long capacity, int descriptorRoom) throws IOException {
        int tables = (int) Math.ceilDiv(capacity, (long) GRAIN_SIZE * TABLE_ENTRIES);
        int directoryLength = (int) Bytes.roundUp((long) tables * Integer.BYTES, SECTOR);
        long copyLength = directoryLength + (long) tables * TABLE_LENGTH;
        long redundant = SECTOR + (long) descriptorRoom;
        SparseHeader header = new SparseHeader(
                SparseHeader.NEWLINE_TEST | SparseHeader.REDUNDANT_TABLES,
                capacity,
                GRAIN_SIZE,
                descriptorRoom == 0 ? 0 : SECTOR,
                descriptorRoom,
                TABLE_ENTRIES,
                redundant + copyLength,
                redundant,
                Bytes.roundUp(redundant + 2 * copyLength, GRAIN_SIZE));
        file.setLength(header.overhead());
        for (long directory : new long[] {header.redundantDirectory(), header.directory()}) {
            ByteBuffer entries = ByteBuffer.allocate(directoryLength).order(LITTLE_ENDIAN);
            for (long i = 0; i < tables; i++) {
                entries.putInt((int) ((directory + directoryLength + i * TABLE_LENGTH) / SECTOR));
            }
            Bytes.write(file, directory, entries);
        }
        Bytes.write(file, 0, header.toBytes());
    }

    private static String head(HostFile file, Variant variant, Blueprint.@Nullable Parent parent) {
        String none = Long.toHexString(Descriptor.NO_PARENT);
        return """
                # Disk DescriptorFile
                version=1
                encoding="UTF-8"
                CID=%08x
                parentCID=%s
                createType="%s"
                %s
                # Extent description
                """.formatted(
                        ThreadLocalRandom.current().nextLong(Descriptor.NO_PARENT - 1),
                        parent == null ? none : parent.layer().revision().orElse(none),
                        variant.createType(),
                        parent == null ? "" : "parentFileNameHint=" + quoted(file, parent.name()) + "\n");
    }

    private static String extentLine(HostFile file, Variant variant, long length, String name) {
        String kind = variant.isFlat() ? "FLAT " + quoted(file, name) + " 0" : "SPARSE " + quoted(file, name);
        return "RW " + length / SECTOR + " " + kind + "\n";
    }

    private static String database(Blueprint blueprint) {
        Optional<String> parentId = Optional.ofNullable(blueprint.parent())
                .flatMap(parent -> parent.layer().id());
        return """

                # The Disk Data Base
                #DDB

                ddb.virtualHWVersion = "4"
                ddb.adapterType = "ide"
                ddb.geometry.cylinders = "%s"
                ddb.geometry.heads = "16"
                ddb.geometry.sectors = "63"
                ddb.uuid.image = "%s"
                ddb.uuid.parent = "%s"
                """.formatted(
                        Math.min(16383, blueprint.size() / SECTOR / (16 * 63)),
                        UUID.randomUUID(),
                        parentId.orElse(new UUID(0, 0).toString()));
    }

    private static String quoted(HostFile file, String name) {
        if (name.chars().anyMatch(c -> c == '"' || c == '\\' || c < ' ')) {
            throw FormatErrors.cannotCreate(
                    file, "a VMDK cannot name a file with a quote, backslash or line end: " + name);
        }
        return '"' + name + '"';
    }
}
