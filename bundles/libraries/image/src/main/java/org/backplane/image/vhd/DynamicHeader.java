package org.backplane.image.vhd;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.backplane.image.sparse.Bytes.SECTOR;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.backplane.image.format.Blueprint;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.ParentLink;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.Fields;
import org.backplane.image.sparse.FormatErrors;
import org.backplane.image.sparse.Metadata;
import org.jspecify.annotations.Nullable;

/**
 * The checked dynamic disk header.
 *
 * @param metadata where the header and all that it points to are
 */
record DynamicHeader(long table, int entries, int blockSize, Optional<ParentLink> parent, Metadata metadata) {
    static final int LENGTH = 1024;
    static final int USUAL_BLOCK_SIZE = 2 << 20;

    private static final long CXSPARSE = 0x6378737061727365L;
    private static final int DATA_OFFSET = 8;
    private static final int TABLE_OFFSET = 16;
    private static final int HEADER_VERSION = 24;
    private static final int MAX_TABLE_ENTRIES = 28;
    private static final int BLOCK_SIZE = 32;
    private static final int CHECKSUM = 36;
    private static final int PARENT_UNIQUE_ID = 40;
    private static final int PARENT_UNICODE_NAME = 64;
    private static final int PARENT_LOCATORS = 576;

    private static final int LOCATOR_LENGTH = 24;
    private static final int LOCATOR_COUNT = 8;
    private static final int PLATFORM_DATA_SPACE = 4;
    private static final int PLATFORM_DATA_LENGTH = 8;
    private static final int PLATFORM_DATA_OFFSET = 16;
    private static final int W2RU = 0x57327275;
    private static final int W2KU = 0x57326b75;
    private static final int WI2R = 0x57693272;
    private static final int WI2K = 0x5769326b;
    private static final int MACX = 0x4d616358;

    private static final int VERSION_1_0 = 0x00010000;
    private static final int MAX_LOCATOR = 1 << 16;

    static DynamicHeader read(HostFile file, Footer footer) throws IOException {
        long position = footer.fields().inFile("dynamic disk header", footer.dataOffset(), LENGTH, 1);
        Fields fields = new Fields(file, position, LENGTH, BIG_ENDIAN);
        ByteBuffer bytes = fields.unchecked();
        if (bytes.getLong(0) != CXSPARSE) {
            throw FormatErrors.damaged(file, "its dynamic disk header lacks its cookie");
        }
        if (bytes.getInt(CHECKSUM) != Footer.checksum(bytes, CHECKSUM)) {
            throw FormatErrors.damaged(file, "its dynamic disk header's checksum is wrong");
        }
        int blockSize = fields.powerOfTwo("block size", bytes.getInt(BLOCK_SIZE), SECTOR, 256 << 20);
        int entries = fields.u32("number of table entries", MAX_TABLE_ENTRIES, 0, 1 << 22);
        if ((long) entries * blockSize < footer.size()) {
            throw FormatErrors.damaged(file, "its number of table entries is too small for its current size");
        }
        long tableLength = (long) entries * Integer.BYTES;
        long table = fields.inFile("block allocation table", bytes.getLong(TABLE_OFFSET), tableLength, Integer.BYTES);

        Metadata metadata = new Metadata(file, "sector bitmap", bitmapSize(blockSize));
        metadata.addPart("footer's copy", 0, SECTOR);
        metadata.addPart("dynamic disk header", position, LENGTH);
        metadata.addPart("block allocation table", table, tableLength);
        if (table + tableLength > footer.dataEnd() || position + LENGTH > footer.dataEnd()) {
            throw FormatErrors.damaged(file, "its footer overlaps its dynamic disk header or block allocation table");
        }
        Optional<ParentLink> parent = footer.type() == Footer.DIFFERENCING
                ? Optional.of(readParent(file, fields, metadata))
                : Optional.empty();
        return new DynamicHeader(table, entries, blockSize, parent, metadata);
    }

    static int bitmapSize(int blockSize) {
        return (int) Bytes.roundUp(Math.ceilDiv(blockSize / SECTOR, Byte.SIZE), SECTOR);
    }

    /** Relative paths come first, since they still hold after the images were moved together. */
    private static ParentLink readParent(HostFile file, Fields fields, Metadata metadata) throws IOException {
        ByteBuffer bytes = fields.unchecked();
        List<String> relative = new ArrayList<>();
        List<String> absolute = new ArrayList<>();
        for (int i = 0; i < LOCATOR_COUNT; i++) {
            int at = PARENT_LOCATORS + i * LOCATOR_LENGTH;
            int code = bytes.getInt(at);
            if (code == W2RU || code == W2KU || code == WI2R || code == WI2K || code == MACX) {
                int length = fields.u32("parent locator's length", at + PLATFORM_DATA_LENGTH, 0, MAX_LOCATOR);
                long position = fields.inFile("parent locator", bytes.getLong(at + PLATFORM_DATA_OFFSET), length, 1);
                metadata.addPart("parent locator", position, length);
                byte[] text = Bytes.read(file, position, length, BIG_ENDIAN).array();
                String path = pathOf(new String(text, code == W2RU || code == W2KU ? UTF_16LE : UTF_8));
                (code == W2RU || code == WI2R ? relative : absolute).add(path);
            }
        }
        int nameLength = PARENT_LOCATORS - PARENT_UNICODE_NAME;
        String name = pathOf(
                UTF_16BE.decode(bytes.slice(PARENT_UNICODE_NAME, nameLength)).toString());
        relative.add(name.substring(name.lastIndexOf('/') + 1));
        absolute.add(name);
        List<String> names = Stream.concat(relative.stream(), absolute.stream())
                .filter(path -> !path.isEmpty())
                .distinct()
                .toList();
        UUID id = new UUID(bytes.getLong(PARENT_UNIQUE_ID), bytes.getLong(PARENT_UNIQUE_ID + 8));
        return new ParentLink(names, "vhd", id.toString(), null);
    }

    private static String pathOf(String text) {
        int end = text.indexOf(0);
        return text.substring(0, end < 0 ? text.length() : end)
                .replace('\\', '/')
                .replaceFirst("^(\\./|file://(localhost)?)", "");
    }

    /** The header of a new image, to go at {@code position}, followed by its parent locator if it has one. */
    static ByteBuffer create(long position, int entries, Blueprint.@Nullable Parent parent) {
        byte[] locator = parent == null ? new byte[0] : (".\\" + parent.name().replace('/', '\\')).getBytes(UTF_16LE);
        int space = (int) Bytes.roundUp(locator.length, SECTOR);
        ByteBuffer bytes = ByteBuffer.allocate(LENGTH)
                .putLong(0, CXSPARSE)
                .putLong(DATA_OFFSET, -1)
                .putLong(TABLE_OFFSET, position + LENGTH + space)
                .putInt(HEADER_VERSION, VERSION_1_0)
                .putInt(MAX_TABLE_ENTRIES, entries)
                .putInt(BLOCK_SIZE, USUAL_BLOCK_SIZE);
        if (parent != null) {
            UUID id = UUID.fromString(parent.layer().id().orElseThrow());
            byte[] name =
                    parent.name().substring(parent.name().lastIndexOf('/') + 1).getBytes(UTF_16BE);
            bytes.putLong(PARENT_UNIQUE_ID, id.getMostSignificantBits())
                    .putLong(PARENT_UNIQUE_ID + 8, id.getLeastSignificantBits())
                    .put(PARENT_UNICODE_NAME, name, 0, Math.min(name.length, PARENT_LOCATORS - PARENT_UNICODE_NAME))
                    .putInt(PARENT_LOCATORS, W2RU)
                    // The specification counts the space in sectors, but Windows counts it in bytes.
                    .putInt(PARENT_LOCATORS + PLATFORM_DATA_SPACE, space)
                    .putInt(PARENT_LOCATORS + PLATFORM_DATA_LENGTH, locator.length)
                    .putLong(PARENT_LOCATORS + PLATFORM_DATA_OFFSET, position + LENGTH);
        }
        bytes.putInt(CHECKSUM, Footer.checksum(bytes, CHECKSUM));
        return ByteBuffer.allocate(LENGTH + space).put(bytes).put(locator);
    }
}
