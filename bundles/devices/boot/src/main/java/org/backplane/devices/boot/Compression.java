package org.backplane.devices.boot;

import io.airlift.compress.v3.lz4.Lz4JavaDecompressor;
import io.airlift.compress.v3.zstd.ZstdJavaDecompressor;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import org.tukaani.xz.LZMAInputStream;
import org.tukaani.xz.SingleXZInputStream;

/** The ways of packing a bzImage that the host can undo. A payload ends with its unpacked size, in 32 bits. */
enum Compression {
    GZIP(0x8b1f),
    XZ(0x37fd),
    LZMA(0x005d),
    ZSTD(0xb528),
    LZ4(0x2102);

    private static final int MAX_SIZE = 512 << 20;
    private static final int MAX_DICTIONARY_KIB = 256 << 10;
    private static final int ZSTD_FRAME_DESCRIPTOR = 4;
    private static final int ZSTD_SINGLE_SEGMENT = 0x20;
    private static final int ZSTD_WINDOW_DESCRIPTOR = 5;
    private static final byte ZSTD_WINDOW_OF_8_MIB = 13 << 3;
    private static final int LZ4_LEGACY_BLOCK_SIZE = 8 << 20;

    private final int magic;

    Compression(int magic) {
        this.magic = magic;
    }

    /** The method whose streams start with these two bytes, read as a little-endian number. */
    static Optional<Compression> of(int magic) {
        return Arrays.stream(values()).filter(method -> method.magic == magic).findFirst();
    }

    void unpack(byte[] payload, OutputStream out) throws IOException {
        int length = payload.length - Integer.BYTES;
        int size = ByteBuffer.wrap(payload).order(ByteOrder.LITTLE_ENDIAN).getInt(length);
        if (size <= 0 || size > MAX_SIZE) {
            throw new IOException("it claims a size of " + Integer.toUnsignedString(size) + " bytes");
        }
        InputStream in = new ByteArrayInputStream(payload);
        long written = switch (this) {
            case GZIP -> copy(new GZIPInputStream(in, 1 << 16), out, size);
            case XZ -> copy(new SingleXZInputStream(in, MAX_DICTIONARY_KIB), out, size);
            case LZMA -> copy(new LZMAInputStream(in, MAX_DICTIONARY_KIB), out, size);
            case ZSTD -> unpackZstd(payload, length, out, size);
            case LZ4 -> unpackLz4(payload, length, out, size);
        };
        if (written != size) {
            throw new IOException("it does not have the size that it claims");
        }
    }

    /** Stops soon after {@code limit}, so that a small file cannot fill the disk. */
    private static long copy(InputStream in, OutputStream out, int limit) throws IOException {
        try (in) {
            byte[] buffer = new byte[1 << 18];
            long total = 0;
            for (int count; total <= limit && (count = in.readNBytes(buffer, 0, buffer.length)) > 0; total += count) {
                out.write(buffer, 0, count);
            }
            return total;
        }
    }

    private static long unpackZstd(byte[] payload, int length, OutputStream out, int size) throws IOException {
        // Kernels declare a window beyond the library's limit, which is moot here: the whole output is the window.
        if ((payload[ZSTD_FRAME_DESCRIPTOR] & ZSTD_SINGLE_SEGMENT) == 0) {
            payload[ZSTD_WINDOW_DESCRIPTOR] = ZSTD_WINDOW_OF_8_MIB;
        }
        byte[] whole = new byte[size];
        int count = new ZstdJavaDecompressor().decompress(payload, 0, length, whole, 0, size);
        return copy(new ByteArrayInputStream(whole, 0, count), out, size);
    }

    /** The legacy format: a magic number, then blocks that each follow their length. */
    private static long unpackLz4(byte[] payload, int end, OutputStream out, int limit) throws IOException {
        ByteBuffer blocks = ByteBuffer.wrap(payload, 0, end).order(ByteOrder.LITTLE_ENDIAN);
        byte[] block = new byte[LZ4_LEGACY_BLOCK_SIZE];
        long total = 0;
        for (blocks.position(Integer.BYTES); blocks.hasRemaining() && total <= limit; ) {
            int length = blocks.getInt();
            int count =
                    new Lz4JavaDecompressor().decompress(payload, blocks.position(), length, block, 0, block.length);
            out.write(block, 0, count);
            blocks.position(blocks.position() + length);
            total += count;
        }
        return total;
    }
}
