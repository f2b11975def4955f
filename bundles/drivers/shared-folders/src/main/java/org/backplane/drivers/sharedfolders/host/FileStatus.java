package org.backplane.drivers.sharedfolders.host;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.lang.foreign.MemorySegment;

/** What {@code statx} says. Times are nanoseconds since 1970, and {@code born} is 0 where the file system keeps none. */
public record FileStatus(
        int mode, long inode, long size, long allocated, long accessed, long modified, long changed, long born) {
    public static final int TYPE = 0170000;
    public static final int PERMISSIONS = 0777;

    private static final int DIRECTORY = 0040000;
    private static final int FILE = 0100000;
    private static final int LINK = 0120000;
    private static final long MAX_SECONDS = Long.MAX_VALUE / 1_000_000_000 - 1;

    static FileStatus of(MemorySegment statx) {
        return new FileStatus(
                Short.toUnsignedInt(statx.get(JAVA_SHORT, 28)),
                statx.get(JAVA_LONG, 32),
                statx.get(JAVA_LONG, 40),
                statx.get(JAVA_LONG, 48) * 512,
                time(statx, 64),
                time(statx, 112),
                time(statx, 96),
                (statx.get(JAVA_INT, 0) & Abi.STATX_BTIME) == 0 ? 0 : time(statx, 80));
    }

    public boolean isDirectory() {
        return (mode & TYPE) == DIRECTORY;
    }

    public boolean isFile() {
        return (mode & TYPE) == FILE;
    }

    public boolean isLink() {
        return (mode & TYPE) == LINK;
    }

    private static long time(MemorySegment statx, int offset) {
        return Math.clamp(statx.get(JAVA_LONG, offset), -MAX_SECONDS, MAX_SECONDS) * 1_000_000_000
                + statx.get(JAVA_INT, offset + 8);
    }
}
