package org.backplane.drivers.sharedfolders;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.drivers.sharedfolders.host.Descriptor;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.backplane.drivers.sharedfolders.host.FileStatus;
import org.backplane.drivers.sharedfolders.host.SharePath;
import org.backplane.drivers.sharedfolders.host.Tree;

/** The functions on the files of one share. The first parameter of each is the share's root. */
final class FileCalls implements Worker.Server {
    private static final int MAX_RW_COUNT = 16 << 20;
    private static final int CHUNK = 64 << 10;

    private static final int LIST_RETURN_ONE = 1;
    private static final int LIST_RESTART = 2;
    private static final int SHORT_NAME_SIZE = 30;

    private static final int INFO_SET = 0x1;
    private static final int INFO_SIZE = 0x4;
    private static final int INFO_FILE = 0x8;
    private static final int INFO_VOLUME = 0x10;
    private static final int VOLUME_SIZE = 40;

    private static final int REMOVE_DIR = 0x2;
    private static final int RENAME_REPLACE_IF_EXISTS = 0x4;

    private final Tree tree;
    private final Handles handles;
    private final Opener opener;
    private final boolean symlinks;
    private final MemorySegment data = Arena.ofAuto().allocate(CHUNK);

    FileCalls(Tree tree, Handles handles, boolean symlinks) {
        this.tree = tree;
        this.handles = handles;
        this.symlinks = symlinks;
        opener = new Opener(tree, handles);
    }

    @Override
    public void serve(HgcmCall call, Pace pace) throws HgcmException {
        switch (call.function()) {
            case Functions.CREATE -> opener.create(call, pace);
            case Functions.CLOSE -> {
                call.requireParameters(2);
                handles.close(handles.of(call));
            }
            case Functions.READ -> read(call, pace);
            case Functions.WRITE -> write(call, pace);
            case Functions.FLUSH -> {
                call.requireParameters(2);
                pace.beforeWaiting();
                handles.of(call).file().flush();
            }
            case Functions.LIST -> list(call);
            case Functions.INFORMATION -> information(call, pace);
            case Functions.REMOVE -> remove(call, pace);
            case Functions.RENAME -> rename(call, pace);
            case Functions.READLINK -> readLink(call);
            case Functions.SYMLINK -> makeLink(call);
            default -> throw new HgcmException(HgcmStatus.NOT_IMPLEMENTED);
        }
    }

    private void read(HgcmCall call, Pace pace) throws HgcmException {
        int count = transferSize(call, pace);
        Descriptor file = handles.of(call).file();
        long position = call.number(2);
        int done = 0;
        while (done < count) {
            MemorySegment chunk = data.asSlice(0, Math.min(CHUNK, count - done));
            int got =
                    pace == Pace.HURRIED ? file.readCached(position + done, chunk) : file.read(position + done, chunk);
            call.buffer(4).write(done, chunk.asSlice(0, got));
            done += got;
            if (got < chunk.byteSize()) {
                break;
            }
        }
        call.setNumber(3, done);
    }

    private void write(HgcmCall call, Pace pace) throws HgcmException {
        int count = transferSize(call, pace);
        tree.requireWritable();
        Descriptor file = handles.of(call).file();
        for (int done = 0; done < count; done += CHUNK) {
            MemorySegment chunk = data.asSlice(0, Math.min(CHUNK, count - done));
            call.buffer(4).read(done, chunk);
            file.write(call.number(2) + done, chunk);
        }
    }

    private static int transferSize(HgcmCall call, Pace pace) throws HgcmException {
        call.requireParameters(5);
        long count = call.number(3);
        // To preadv2, a position of -1 would mean the descriptor's own.
        if (call.number(2) < 0
                || count < 0
                || count > Math.min(MAX_RW_COUNT, call.buffer(4).size())) {
            throw new HgcmException(HgcmStatus.INVALID_PARAMETER);
        }
        pace.beforeTransfer((int) count);
        return (int) count;
    }

    private void list(HgcmCall call) throws HgcmException {
        call.requireParameters(8);
        Handle directory = handles.of(call);
        long flags = call.number(2);
        if (call.buffer(4).size() > 0) {
            throw new HgcmException(HgcmStatus.NOT_SUPPORTED);
        }
        Listing listing = new Listing(
                Math.clamp(call.number(3), 0, Math.min(CHUNK, call.buffer(5).size())), (flags & LIST_RETURN_ONE) != 0);
        long reached = directory.file().list((flags & LIST_RESTART) != 0 ? 0 : directory.position, listing);
        call.buffer(5).write(0, MemorySegment.ofBuffer(listing.entries.flip()));
        call.setNumber(3, listing.entries.limit());
        call.setNumber(6, listing.hasMore ? 1 : 0);
        call.setNumber(7, listing.count);
        directory.position = reached;
        if (listing.count == 0) {
            throw new HgcmException(listing.hasMore ? HgcmStatus.BUFFER_OVERFLOW : FileErrors.NO_MORE_FILES);
        }
    }

    private void information(HgcmCall call, Pace pace) throws HgcmException {
        call.requireParameters(5);
        int flags = (int) call.number(2);
        byte[] answer = flags == INFO_VOLUME
                ? volume()
                : Wire.info(change(call, flags, pace).status());
        call.buffer(4).write(0, answer);
        call.setNumber(3, answer.length);
    }

    private Descriptor change(HgcmCall call, int flags, Pace pace) throws HgcmException {
        Descriptor file = handles.of(call).file();
        ByteBuffer info = Wire.read(call.buffer(4), Wire.INFO_SIZE);
        switch (flags) {
            case INFO_FILE -> {}
            case INFO_SET | INFO_SIZE -> {
                tree.requireWritable();
                pace.beforeFreeing(file.status());
                file.setSize(info.getLong(Wire.SIZE));
            }
            case INFO_SET | INFO_FILE -> {
                tree.requireWritable();
                // What is zero stays as it is. A mode comes with its type, so it is never zero.
                if (info.getInt(Wire.MODE) != 0) {
                    file.setPermissions(file.status(), info.getInt(Wire.MODE));
                }
                file.setTimes(info.getLong(Wire.ACCESS_TIME), info.getLong(Wire.MODIFICATION_TIME));
            }
            default -> throw new HgcmException(HgcmStatus.INVALID_PARAMETER);
        }
        return file;
    }

    /** The structure {@code shfl_volinfo}. */
    private byte[] volume() throws HgcmException {
        Tree.Space space = tree.space();
        byte yes = 1;
        return Wire.allocate(VOLUME_SIZE)
                .putLong(space.total())
                .putLong(space.available())
                .putInt(space.blockSize())
                .putInt(512) // sector size
                .putInt(0) // serial number
                .putInt(255) // longest name
                .put(yes) // remote
                .put(yes) // case-sensitive
                .put(tree.isReadOnly() ? yes : 0)
                .put(yes) // Unicode
                .array();
    }

    private void remove(HgcmCall call, Pace pace) throws HgcmException {
        call.requireParameters(3);
        SharePath path = Wire.path(call.buffer(1));
        beforeFreeing(path, pace);
        tree.remove(path, (call.number(2) & REMOVE_DIR) != 0);
    }

    private void rename(HgcmCall call, Pace pace) throws HgcmException {
        call.requireParameters(4);
        SharePath from = Wire.path(call.buffer(1));
        SharePath to = Wire.path(call.buffer(2));
        beforeFreeing(to, pace);
        // Linux's driver sends no flags for a directory, whose callers expect it to replace an empty one.
        boolean replace = (call.number(3) & RENAME_REPLACE_IF_EXISTS) != 0
                || tree.find(from).filter(FileStatus::isDirectory).isPresent();
        tree.rename(from, to, replace);
        handles.renamed(from, to);
    }

    private void beforeFreeing(SharePath path, Pace pace) throws HgcmException {
        Optional<FileStatus> status = tree.find(path);
        if (status.isPresent()) {
            pace.beforeFreeing(status.get());
        }
    }

    private void readLink(HgcmCall call) throws HgcmException {
        call.requireParameters(3);
        byte[] target = tree.readLink(Wire.path(call.buffer(1)));
        if (target.length >= call.buffer(2).size()) {
            throw new HgcmException(HgcmStatus.BUFFER_OVERFLOW);
        }
        call.buffer(2).write(0, Arrays.copyOf(target, target.length + 1));
    }

    private void makeLink(HgcmCall call) throws HgcmException {
        call.requireParameters(4);
        if (!symlinks) {
            throw new HgcmException(FileErrors.WRITE_PROTECT); // Linux's driver makes EPERM of it.
        }
        FileStatus link = tree.makeLink(Wire.path(call.buffer(1)), Wire.string(call.buffer(2)));
        call.buffer(3).write(0, Wire.info(link));
    }

    /** As many of the structure {@code shfl_dirinfo} as fit. */
    private static final class Listing implements Descriptor.EntrySink {
        private final ByteBuffer entries;
        private final boolean justOne;
        private int count;
        private boolean hasMore;

        Listing(int size, boolean justOne) {
            this.entries = Wire.allocate(size);
            this.justOne = justOne;
        }

        @Override
        public boolean take(String name, FileStatus status) {
            int size = Wire.INFO_SIZE + SHORT_NAME_SIZE + Wire.STRING_HEADER + name.length() + 1;
            hasMore = size > entries.remaining() || (justOne && count == 1);
            if (!hasMore) {
                Wire.putInfo(entries, status)
                        .put(new byte[SHORT_NAME_SIZE])
                        .putChar((char) (name.length() + 1))
                        .putChar((char) name.length())
                        .put(name.getBytes(ISO_8859_1))
                        .put((byte) 0);
                count++;
            }
            return !hasMore;
        }
    }
}
