package org.backplane.drivers.sharedfolders.host;

/** Constants of Linux's interface to programs. */
final class Abi {
    static final boolean ARM = "aarch64".equals(System.getProperty("os.arch"));
    static final boolean KNOWN =
            "Linux".equals(System.getProperty("os.name")) && (ARM || "amd64".equals(System.getProperty("os.arch")));

    static final int PATH_MAX = 4096;
    static final int AT_FDCWD = -100;
    static final int AT_SYMLINK_NOFOLLOW = 0x100;
    static final int AT_REMOVEDIR = 0x200;
    static final int AT_NO_AUTOMOUNT = 0x800;
    static final int AT_EMPTY_PATH = 0x1000;

    static final int O_RDONLY = 0;
    static final int O_WRONLY = 1;
    static final int O_RDWR = 2;
    static final int O_CREAT = 0x40;
    static final int O_EXCL = 0x80;
    static final int O_APPEND = 0x400;
    static final int O_NONBLOCK = 0x800;
    static final int O_DIRECTORY = ARM ? 0x4000 : 0x10000;
    static final int O_NOFOLLOW = ARM ? 0x8000 : 0x20000;
    static final int O_CLOEXEC = 0x80000;
    static final int O_PATH = 0x200000;

    static final int RESOLVE_NO_SYMLINKS = 4;
    static final int RESOLVE_BENEATH = 8;
    static final int RENAME_NOREPLACE = 1;
    static final int RWF_NOWAIT = 8;
    static final int F_DUPFD_CLOEXEC = 1030;
    static final int SEEK_SET = 0;
    static final int STATX_BASIC_STATS = 0x7ff;
    static final int STATX_BTIME = 0x800;
    static final long UTIME_OMIT = (1 << 30) - 2;

    static final int EINTR = 4;
    static final int EAGAIN = 11;

    private Abi() {}
}
