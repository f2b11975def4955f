package org.backplane.image;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.backplane.image.format.*;
import org.backplane.image.format.Below;
import org.backplane.image.format.Layer;
import org.backplane.image.format.Run;
import org.backplane.image.host.*;
import org.backplane.image.host.HostFullException;
import org.backplane.image.host.OpenFiles;

/**
 * A disk as a guest sees it: an image over its chain of parents. One thread uses it at a time, and interrupting that
 * thread does no harm. Offsets and lengths are whole sectors within its size. After a {@link HostFullException}, the
 * same call can be made again.
 */
public final class Image implements Closeable {
    public static final int SECTOR = 512;

    private final List<Member> members;
    private final Layer top;
    private final boolean writable;
    private final Below below = (offset, into) -> read(1, offset, into);
    private boolean ended;

    Image(List<Member> members) {
        this.members = members;
        top = members.getFirst().layer();
        writable = members.getFirst().hostFiles().isWritable();
    }

    /**
     * Opens and locks an image and its parents.
     *
     * @throws BadInputException if one of them is missing, damaged, in use, not allowed, or not the right one
     */
    public static Image open(Path file, ImageOptions options) throws IOException {
        return open(file, options, new OpenFiles());
    }

    /** Likewise, with the files and locks that {@code owner} has already. */
    public static Image open(Path file, ImageOptions options, OpenFiles owner) throws IOException {
        return new Image(Lineage.open(file, options, owner));
    }

    public long size() {
        return top.size();
    }

    public boolean isWritable() {
        return writable;
    }

    /** The image itself, then its parents. */
    public List<Member> members() {
        return members;
    }

    /** The real paths of all files of all members. */
    public List<Path> files() {
        return members.stream().flatMap(member -> member.files().stream()).toList();
    }

    public void read(long offset, MemorySegment into) throws IOException {
        check(offset, into.byteSize());
        read(0, offset, into);
    }

    public void write(long offset, MemorySegment from) throws IOException {
        checkWritable(offset, from.byteSize());
        if (from.byteSize() > 0) {
            top.write(offset, from, below);
        }
    }

    /** May turn any part of a range into zeros, and leaves the rest as it is. */
    public void discard(long offset, long length) throws IOException {
        checkWritable(offset, length);
        if (length > 0) {
            top.discard(offset, length);
        }
    }

    public void flush() throws IOException {
        if (writable) {
            top.flush();
        }
    }

    /** The data or the zeros at {@code offset}: at least one sector, at most {@code limit}. Data may hold zeros too. */
    public Run runAt(long offset, long limit) throws IOException {
        check(offset, limit);
        long length = limit;
        for (Member member : members) {
            Layer layer = member.layer();
            if (offset >= layer.size()) {
                break;
            }
            Run run = layer.sparseRunAt(offset, Math.min(length, layer.size() - offset));
            if (run.kind() != Run.Kind.ABSENT) {
                return run;
            }
            length = run.length();
        }
        return new Run(Run.Kind.ZEROS, length);
    }

    /**
     * Like {@link #close}, but the files stay open and locked, for the next image that is opened with the same owner. If
     * it fails, the image is still open.
     */
    public void handOver() throws IOException {
        finish();
        for (Member member : members) {
            member.hostFiles().handOver();
        }
    }

    /** Flushes, and gives up the files even if that fails. */
    @Override
    public void close() throws IOException {
        try {
            finish();
        } finally {
            abandon();
        }
    }

    /** Gives up the files without another write to them, as when its owner has opened them anew. */
    public void abandon() throws IOException {
        ended = true;
        MemberFiles.closeAll(members.stream().map(Member::hostFiles).toList());
    }

    private void finish() throws IOException {
        if (writable && !ended) {
            top.finish();
        }
        ended = true;
    }

    private void read(int depth, long offset, MemorySegment into) throws IOException {
        long done = 0;
        if (depth < members.size()) {
            Layer layer = members.get(depth).layer();
            long within = Math.min(into.byteSize(), layer.size() - offset);
            while (done < within) {
                Run run = layer.runAt(offset + done, within - done);
                MemorySegment part = into.asSlice(done, run.length());
                switch (run.kind()) {
                    case DATA -> layer.read(offset + done, part);
                    case ZEROS -> part.fill((byte) 0);
                    case ABSENT -> read(depth + 1, offset + done, part);
                }
                done += run.length();
            }
        }
        into.asSlice(done).fill((byte) 0);
    }

    private void check(long offset, long length) {
        Objects.checkFromIndexSize(offset, length, size());
        if ((offset | length) % SECTOR != 0) {
            throw new IllegalArgumentException(length + " bytes at " + offset + " are not whole sectors");
        }
    }

    private void checkWritable(long offset, long length) throws IOException {
        check(offset, length);
        if (!writable) {
            throw new IOException(members.getFirst().path() + " is open only for reading");
        }
    }
}
