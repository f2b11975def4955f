package org.backplane.devices.boot;

import io.airlift.compress.v3.lz4.Lz4JavaCompressor;
import io.airlift.compress.v3.zstd.ZstdOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.GZIPOutputStream;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.LZMAOutputStream;
import org.tukaani.xz.XZOutputStream;

/** The smallest kernels of each kind. Their code is the eight bytes of {@link #CODE}. */
final class Images {
    static final long CODE = 0x1122_3344_5566_7788L;
    static final int ADDRESS = 0x20_0000;
    static final int BSS_END = ADDRESS + 0x3000;
    static final long DECOMPRESSOR = 0x0bad_c0de_0bad_c0deL;

    // Places in the ELF64 image
    static final int LOAD_HEADER = 64;
    static final int NOTES = 0x100;

    private Images() {}

    static ByteBuffer bytes(int size) {
        return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    }

    /** A kernel that is linked high, enters at its second byte, and has its PVH entry at its third. */
    static ByteBuffer elf64() {
        long virtual = 0xffff_ffff_8000_0000L + ADDRESS;
        ByteBuffer elf = bytes(0x208).putInt(0x464c_457f).put((byte) 2);
        elf.putChar(18, (char) 62).putLong(24, virtual + 1).putLong(32, LOAD_HEADER);
        elf.putChar(54, (char) 56).putChar(56, (char) 2).position(LOAD_HEADER);
        elf.putInt(1).putInt(5).putLong(0x200).putLong(virtual).putLong(ADDRESS);
        elf.putLong(8).putLong(BSS_END - ADDRESS).putLong(0);
        elf.putInt(4).putInt(4).putLong(NOTES).putLong(0).putLong(0).putLong(44).position(NOTES);
        elf.putInt(4).putInt(6).putInt(6).putInt(0x6e_6558).putLong(0);
        elf.putInt(4).putInt(4).putInt(18).putInt(0x6e_6558).putInt(ADDRESS + 2);
        return elf.putLong(0x200, CODE);
    }

    static ByteBuffer multibootElf32() {
        ByteBuffer elf = bytes(0x208).putInt(0x464c_457f).put((byte) 1);
        elf.putChar(18, (char) 3).putInt(24, 0xc000_0004).putInt(28, 52);
        elf.putChar(42, (char) 32).putChar(44, (char) 1).position(52);
        elf.putInt(1)
                .putInt(0x200)
                .putInt(0xc000_0000)
                .putInt(ADDRESS)
                .putInt(8)
                .putInt(BSS_END - ADDRESS);
        return multibootHeader(elf.position(0x100), 0x3).putLong(0x200, CODE);
    }

    /** Sixteen bytes that are not loaded, the code, and then the header. */
    static ByteBuffer flatMultiboot(int flags) {
        ByteBuffer image = multibootHeader(bytes(64).position(16).putLong(CODE), flags);
        return image.putInt(ADDRESS + 8)
                .putInt(ADDRESS)
                .putInt(0)
                .putInt(BSS_END)
                .putInt(ADDRESS + 4);
    }

    static ByteBuffer bzImage(byte[] payload) {
        ByteBuffer image = bytes(0x410 + payload.length);
        image.put(0x1f1, (byte) 1).putInt(0x1f4, Math.ceilDiv(0x10 + payload.length, 16));
        image.put(0x201, (byte) 0x6a)
                .putInt(0x202, 0x5372_6448)
                .putChar(0x206, (char) 0x20f)
                .put(0x211, (byte) 1);
        image.putInt(0x22c, 0x7fff_ffff).putInt(0x238, 255).putInt(0x248, 0x10).putInt(0x24c, payload.length);
        image.putLong(0x258, ADDRESS).putInt(0x260, 1 << 20);
        return image.putLong(0x400, DECOMPRESSOR).put(0x410, payload);
    }

    /** The ELF64 kernel, packed as Linux's build packs it. */
    static byte[] payload(Compression method) throws IOException {
        byte[] kernel = array(elf64());
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        if (method == Compression.LZ4) {
            byte[] block = new byte[2 * kernel.length];
            int length = new Lz4JavaCompressor().compress(kernel, 0, kernel.length, block, 0, block.length);
            packed.write(
                    array(bytes(8 + length).putInt(0x184c_2102).putInt(length).put(block, 0, length)));
        } else {
            try (OutputStream out = packer(method, packed)) {
                out.write(kernel);
            }
        }
        if (method != Compression.GZIP) {
            packed.write(array(bytes(4).putInt(kernel.length)));
        }
        return packed.toByteArray();
    }

    static byte[] array(ByteBuffer whole) {
        byte[] bytes = new byte[whole.limit()];
        whole.get(0, bytes);
        return bytes;
    }

    private static OutputStream packer(Compression method, OutputStream out) throws IOException {
        return switch (method) {
            case GZIP -> new GZIPOutputStream(out);
            case XZ -> new XZOutputStream(out, new LZMA2Options(0));
            case LZMA -> new LZMAOutputStream(out, new LZMA2Options(0), -1);
            case ZSTD -> new ZstdOutputStream(out);
            case LZ4 -> throw new IllegalArgumentException("the legacy format is no stream");
        };
    }

    private static ByteBuffer multibootHeader(ByteBuffer image, int flags) {
        return image.putInt(0x1bad_b002).putInt(flags).putInt(-0x1bad_b002 - flags);
    }
}
