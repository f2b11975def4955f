package org.backplane.drivers.networkfilters;

import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.OutputFile;
import org.backplane.api.network.Frame;
import org.backplane.network.Offloads;

/**
 * A capture in libpcap's format, version 2.4 (draft-ietf-opsawg-pcap): little-endian, with microseconds. Each write holds
 * whole records, so the file can be read while it grows.
 */
final class PcapFile {
    private static final int MAGIC = 0xa1b2c3d4;
    private static final int SNAP_LENGTH = 256 << 10;
    private static final int LINKTYPE_ETHERNET = 1;
    private static final int HEADER_SIZE = 24;
    private static final int RECORD_HEADER_SIZE = 16;
    private static final int CAPTURED_LENGTH = 8;
    private static final int MICROS_PER_SECOND = 1_000_000;

    private final OutputStream file;
    private final Path path;
    private final byte[] batch = new byte[2 * SNAP_LENGTH];

    PcapFile(DriverContext context) {
        file = OutputFile.open(context, PcapFile::prepare);
        path = context.config().get(OutputFile.FILE);
    }

    /** Writes frames as they would be on a wire. Their times are microseconds since 1970. */
    void write(List<HeldFrames.Held> frames) throws IOException {
        ByteBuffer records = littleEndian(batch);
        for (HeldFrames.Held held : frames) {
            for (Frame frame : Offloads.finish(held.frame())) {
                if (records.remaining() < RECORD_HEADER_SIZE + frame.length()) {
                    flush(records);
                }
                records.putInt((int) (held.time() / MICROS_PER_SECOND))
                        .putInt((int) (held.time() % MICROS_PER_SECOND))
                        .putInt(frame.length())
                        .putInt(frame.length())
                        .put(frame.bytes());
            }
        }
        flush(records);
    }

    private void flush(ByteBuffer records) throws IOException {
        try {
            file.write(batch, 0, records.position());
            records.clear();
        } catch (IOException e) {
            try {
                if (Files.isRegularFile(path)) {
                    dropCutRecord(path);
                }
            } catch (IOException another) {
                e.addSuppressed(another);
            }
            throw e;
        }
    }

    private static void prepare(Path path, OutputStream file, boolean alone) throws IOException {
        if (!Files.isRegularFile(path) || Files.size(path) == 0) {
            file.write(header());
            return;
        }
        try (InputStream existing = new FileInputStream(path.toFile())) {
            if (!Arrays.equals(existing.readNBytes(HEADER_SIZE), header())) {
                throw new IOException(path + " is no capture that pcap has written, so it cannot be added to");
            }
        }
        if (alone) {
            dropCutRecord(path);
        }
    }

    /** A full disk or a kill may leave part of a record, which would hide all that follow it. */
    private static void dropCutRecord(Path path) throws IOException {
        try (RandomAccessFile capture = new RandomAccessFile(path.toFile(), "rw");
                InputStream records = new BufferedInputStream(new FileInputStream(path.toFile()))) {
            long size = capture.length();
            long end = HEADER_SIZE;
            records.skipNBytes(end);
            while (size - end >= RECORD_HEADER_SIZE) {
                int length =
                        littleEndian(records.readNBytes(RECORD_HEADER_SIZE)).getInt(CAPTURED_LENGTH);
                if (length < 0 || length > SNAP_LENGTH) {
                    throw new IOException(path + " is damaged at byte " + end + ", so it cannot be added to");
                }
                if (length > size - end - RECORD_HEADER_SIZE) {
                    break;
                }
                records.skipNBytes(length);
                end += RECORD_HEADER_SIZE + length;
            }
            if (end < size) {
                capture.setLength(end);
            }
        }
    }

    private static byte[] header() {
        byte[] header = new byte[HEADER_SIZE];
        littleEndian(header)
                .putInt(MAGIC)
                .putShort((short) 2)
                .putShort((short) 4)
                .putLong(0)
                .putInt(SNAP_LENGTH)
                .putInt(LINKTYPE_ETHERNET);
        return header;
    }

    private static ByteBuffer littleEndian(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
