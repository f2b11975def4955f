package org.backplane.drivers.diskimage;

import java.io.Closeable;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * What an image held when machines were saved, as docs/formats.md describes it. Each save appends a mark, and each block
 * is appended before it is first overwritten after the latest mark. So a block of a save is the first copy after its mark,
 * or else is still in the image. One process appends, and any may read meanwhile. The file is untrusted.
 */
final class UndoFile implements Closeable {
    private static final int RECORD_HEADER_SIZE = 20;
    private static final int MARK = 1;
    private static final int BLOCK = 2;
    private static final int ZEROS = 3;
    private static final int VOID = 4;

    /** A header that is read while it is written may be torn. */
    private static final int HEADER_ATTEMPTS = 3;

    private final Path path;

    /** Not a channel, which an interrupt would close. */
    private final RandomAccessFile file;

    private final Map<Long, Long> marks = new HashMap<>();
    private final Map<Long, NavigableSet<Long>> copies = new HashMap<>();
    private long latestMark;
    private long latestVoid;
    private UndoHeader header;

    private UndoFile(Path path, RandomAccessFile file, UndoHeader header) {
        this.path = path;
        this.file = file;
        this.header = header;
    }

    /** Never replaces a file. It is for its owner alone, since the image may be. */
    static UndoFile create(Path path, long diskSize, Stamp stamp) throws IOException {
        if (path.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            Files.createFile(path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        } else {
            Files.createFile(path);
        }
        UndoFile undo = new UndoFile(
                path,
                new RandomAccessFile(path.toFile(), "rw"),
                new UndoHeader(diskSize, UndoHeader.SIZE, stamp, 0, 0));
        try {
            undo.update(undo.header);
        } catch (IOException e) {
            undo.delete();
            throw e;
        }
        return undo;
    }

    /** A reader holds a shared lock, by which the writer knows that the file is still needed. */
    static UndoFile open(Path path, long diskSize, boolean writable) throws IOException {
        if (!isOurs(path)) {
            throw new IOException(
                    path + (Files.exists(path) ? " is no undo file that this Backplane reads" : " is gone"));
        }
        RandomAccessFile file = new RandomAccessFile(path.toFile(), writable ? "rw" : "r");
        UndoFile undo = new UndoFile(path, file, new UndoHeader(diskSize, UndoHeader.SIZE, new Stamp(0, 0), 0, 0));
        try {
            if (!writable && !undo.lock(true)) {
                throw new IOException(path + " is being deleted");
            }
            undo.catchUp();
            return undo;
        } catch (IOException e) {
            undo.close();
            throw e;
        }
    }

    /** Whether there is an undo file of this version, sound or not. No other file is ever written or deleted. */
    static boolean isOurs(Path path) throws IOException {
        if (!Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)) {
            return false;
        }
        try (InputStream in = new FileInputStream(path.toFile())) {
            return UndoHeader.isOurs(wrap(Arrays.copyOf(in.readNBytes(UndoHeader.SIZE), UndoHeader.SIZE)));
        }
    }

    static int checksum(ByteBuffer bytes) {
        CRC32C checksum = new CRC32C();
        checksum.update(bytes);
        return (int) checksum.getValue();
    }

    UndoHeader header() {
        return header;
    }

    void update(UndoHeader next) throws IOException {
        file.seek(0);
        file.write(next.encode());
        header = next;
    }

    /** Reads what another process has appended. */
    void catchUp() throws IOException {
        UndoHeader next = readHeader();
        if (next.diskSize() != header.diskSize()) {
            throw new IOException(path + " belongs to a disk of another size");
        }
        if (next.length() < header.length() || next.length() > file.length()) {
            throw new IOException(path + " is cut off");
        }
        long position = header.length();
        while (position < next.length()) {
            ByteBuffer record = readRecord(position);
            position = note(position, record.getInt(0), record.getLong(Long.BYTES));
        }
        if (position != next.length()) {
            throw damaged(next.length());
        }
        header = next;
    }

    /** Whether a machine may be restored from that mark. */
    boolean offers(long mark) {
        return marks.getOrDefault(mark, 0L) > latestVoid;
    }

    boolean hasOnly(long mark) {
        return marks.keySet().equals(Set.of(mark));
    }

    void addMark(long mark) throws IOException {
        append(MARK, mark, new byte[0]);
    }

    /** Withdraws the marks so far, from all but the machines that run on them. */
    void voidMarks() throws IOException {
        append(VOID, 0, new byte[0]);
    }

    boolean needs(long block) {
        return copyAfter(latestMark, block) == null;
    }

    void addBlock(long block, byte[] data) throws IOException {
        boolean zeros = Blocks.isZero(data);
        append(zeros ? ZEROS : BLOCK, block, zeros ? new byte[0] : data);
    }

    /** The blocks that have been written since a mark, in ascending order. */
    long[] blocksSince(long mark) throws IOException {
        long start = positionOf(mark);
        return copies.keySet().stream()
                .filter(block -> copyAfter(start, block) != null)
                .mapToLong(Long::longValue)
                .sorted()
                .toArray();
    }

    /** A block as it was at a mark, or null if the image still has it. */
    byte @Nullable [] read(long mark, long block) throws IOException {
        Long position = copyAfter(positionOf(mark), block);
        if (position == null) {
            return null;
        }
        byte[] data = new byte[Blocks.SIZE];
        ByteBuffer record = readRecord(position);
        if (record.getInt(0) == BLOCK) {
            file.readFully(data);
            if (record.getInt(Integer.BYTES) != checksum(wrap(data))) {
                throw damaged(position);
            }
        }
        return data;
    }

    void sync() throws IOException {
        file.getFD().sync();
    }

    /** Deletes it, unless another process reads it. Returns whether it did. */
    boolean deleteIfUnused() throws IOException {
        boolean unused = lock(false);
        if (unused) {
            delete();
        }
        return unused;
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    private void delete() throws IOException {
        Files.deleteIfExists(path);
        close();
    }

    private boolean lock(boolean shared) throws IOException {
        try {
            return file.getChannel().tryLock(Long.MAX_VALUE - 1, 1, shared) != null;
        } catch (OverlappingFileLockException anotherPlatformInThisProcess) {
            return shared;
        }
    }

    /** The header is written last, so that nobody ever sees half a record. */
    private void append(int type, long value, byte[] data) throws IOException {
        long position = header.length();
        byte[] bytes = new byte[RECORD_HEADER_SIZE + data.length];
        ByteBuffer record = wrap(bytes);
        record.putInt(type).putInt(checksum(wrap(data))).putLong(value);
        record.putInt(checksumAt(position, record)).put(data);
        file.seek(position);
        file.write(bytes);
        update(header.withLength(position + bytes.length));
        note(position, type, value);
    }

    /** Enters a record in the index, and returns where it ends. */
    private long note(long position, int type, long value) throws IOException {
        if (type == MARK) {
            marks.put(value, position);
            latestMark = position;
        } else if (type == VOID) {
            latestVoid = position;
        } else if ((type == BLOCK || type == ZEROS) && value >= 0 && value < Blocks.countIn(header.diskSize())) {
            copies.computeIfAbsent(value, _ -> new TreeSet<>()).add(position);
        } else {
            throw damaged(position);
        }
        return position + RECORD_HEADER_SIZE + (type == BLOCK ? Blocks.SIZE : 0);
    }

    private @Nullable Long copyAfter(long position, long block) {
        return copies.getOrDefault(block, Collections.emptyNavigableSet()).higher(position);
    }

    private long positionOf(long mark) throws IOException {
        Long position = marks.get(mark);
        if (position == null) {
            throw new IOException(path + " no longer has the disk as it was at the save");
        }
        return position;
    }

    private UndoHeader readHeader() throws IOException {
        for (int attempt = 0; attempt < HEADER_ATTEMPTS; attempt++) {
            Optional<UndoHeader> sound = UndoHeader.decode(readAt(0, UndoHeader.SIZE));
            if (sound.isPresent()) {
                return sound.get();
            }
        }
        throw damaged(0);
    }

    private ByteBuffer readRecord(long position) throws IOException {
        ByteBuffer record = readAt(position, RECORD_HEADER_SIZE);
        if (record.getInt(RECORD_HEADER_SIZE - Integer.BYTES) != checksumAt(position, record)) {
            throw damaged(position);
        }
        return record;
    }

    private ByteBuffer readAt(long position, int length) throws IOException {
        byte[] bytes = new byte[length];
        try {
            file.seek(position);
            file.readFully(bytes);
        } catch (EOFException e) {
            throw new IOException(path + " is cut off", e);
        }
        return wrap(bytes);
    }

    /** With the position in it, a record is sound only in its own place. */
    private static int checksumAt(long position, ByteBuffer record) {
        return checksum(record.slice(0, RECORD_HEADER_SIZE - Integer.BYTES)) ^ (int) position;
    }

    private static ByteBuffer wrap(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    private IOException damaged(long position) {
        return new IOException(path + " is damaged at byte " + position);
    }
}
