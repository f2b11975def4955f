package org.backplane.drivers.sharedfolders.host;

/** The system calls in use, by their numbers on x86-64 and on AArch64. The C library wraps only some of them. */
enum Syscall {
    CLOSE(3, 57),
    FCHMODAT(268, 53),
    FCNTL(72, 25),
    FSTATFS(138, 44),
    FSYNC(74, 82),
    FTRUNCATE(77, 46),
    GETDENTS64(217, 61),
    LSEEK(8, 62),
    MKDIRAT(258, 34),
    OPENAT(257, 56),
    OPENAT2(437, 437),
    PREAD64(17, 67),
    PREADV2(327, 286),
    PWRITE64(18, 68),
    READLINKAT(267, 78),
    RENAMEAT2(316, 276),
    STATX(332, 291),
    SYMLINKAT(266, 36),
    UNLINKAT(263, 35),
    UTIMENSAT(280, 88);

    final int number;

    Syscall(int x86, int arm) {
        number = Abi.ARM ? arm : x86;
    }
}
