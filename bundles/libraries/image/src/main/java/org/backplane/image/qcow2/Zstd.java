package org.backplane.image.qcow2;

import io.airlift.compress.v3.zstd.ZstdJavaDecompressor;
import java.util.zip.DataFormatException;

/** Unpacks a cluster that is one Zstandard frame (RFC 8878). */
final class Zstd {
    private static final int FRAME_HEADER_DESCRIPTOR = 4;
    private static final int SINGLE_SEGMENT = 0x20;
    private static final int CONTENT_CHECKSUM = 0x04;
    private static final int RLE_BLOCK = 1;

    private final ZstdJavaDecompressor decompressor = new ZstdJavaDecompressor();

    int unpack(byte[] packed, byte[] into) throws DataFormatException {
        try {
            return decompressor.decompress(packed, 0, frameLength(packed), into, 0, into.length);
        } catch (RuntimeException e) {
            // The library reports bad input through several unchecked types.
            throw new DataFormatException(e.getMessage());
        }
    }

    /** The image knows the length only in sectors, and the library would take what follows for another frame. */
    private static int frameLength(byte[] frame) {
        int descriptor = Byte.toUnsignedInt(frame[FRAME_HEADER_DESCRIPTOR]);
        int single = (descriptor & SINGLE_SEGMENT) == 0 ? 0 : 1;
        int windowLength = 1 - single;
        int dictionaryLength = (1 << (descriptor & 3)) / 2;
        int sizeLength = descriptor >> 6 == 0 ? single : 1 << (descriptor >> 6);
        int at = FRAME_HEADER_DESCRIPTOR + 1 + windowLength + dictionaryLength + sizeLength;
        for (boolean last = false; !last; ) {
            int block = (frame[at] & 0xff) | (frame[at + 1] & 0xff) << 8 | (frame[at + 2] & 0xff) << 16;
            last = (block & 1) != 0;
            at += 3 + ((block >> 1 & 3) == RLE_BLOCK ? 1 : block >> 3);
        }
        return at + ((descriptor & CONTENT_CHECKSUM) == 0 ? 0 : Integer.BYTES);
    }
}
