package org.backplane.core.saved;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.util.zip.CRC32C;

/** Frames a file's sections, and gives them their checksums. */
final class SectionWriter {
    private final WritableByteChannel out;
    private final CRC32C headers = new CRC32C();

    SectionWriter(WritableByteChannel out, int version) throws IOException {
        this.out = out;
        writeHeader(Format.buffer(Format.FILE_HEADER_SIZE).putLong(Format.MAGIC).putInt(version));
    }

    void write(String type, int flags, ByteBuffer body) throws IOException {
        CRC32C checksum = new CRC32C();
        checksum.update(body.duplicate());
        writeHeader(Format.putType(Format.buffer(Format.SECTION_HEADER_SIZE), type)
                .putInt(flags)
                .putLong(body.remaining())
                .putInt((int) checksum.getValue()));
        writeFully(body);
    }

    void finish() throws IOException {
        write(Format.END, 0, ByteBuffer.allocate(0));
    }

    private void writeHeader(ByteBuffer header) throws IOException {
        headers.update(header.duplicate().flip());
        writeFully(header.putInt((int) headers.getValue()).flip());
    }

    private void writeFully(ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            out.write(bytes);
        }
    }
}
