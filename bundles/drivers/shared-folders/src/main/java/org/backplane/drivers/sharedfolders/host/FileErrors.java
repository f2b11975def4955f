package org.backplane.drivers.sharedfolders.host;

import org.backplane.api.hgcm.HgcmStatus;

/** VirtualBox's status codes for files, by its names without {@code VERR_}. */
public final class FileErrors {
    public static final int TRY_AGAIN = -52;
    public static final int FILE_NOT_FOUND = -102;
    public static final int INVALID_NAME = -104;
    public static final int ALREADY_EXISTS = -105;
    public static final int TOO_MANY_OPEN_FILES = -106;
    public static final int WRITE_PROTECT = -113;
    public static final int SHARING_VIOLATION = -114;
    public static final int NOT_SAME_DEVICE = -119;
    public static final int FILENAME_TOO_LONG = -120;
    public static final int DIR_NOT_EMPTY = -125;
    public static final int NOT_A_DIRECTORY = -126;
    public static final int IS_A_DIRECTORY = -127;
    public static final int FILE_TOO_BIG = -128;
    public static final int RESOURCE_BUSY = -138;
    public static final int DISK_FULL = -152;
    public static final int TOO_MANY_SYMLINKS = -156;
    public static final int NO_MORE_FILES = -201;
    public static final int DEV_IO_ERROR = -250;

    private FileErrors() {}

    /** Each is one that Linux's driver turns back into an errno; it has none for EACCES or EDQUOT. */
    static int of(int errno) {
        return switch (errno) {
            case 1, 13 -> HgcmStatus.ACCESS_DENIED; // EPERM, EACCES
            case 2, 116 -> FILE_NOT_FOUND; // ENOENT, ESTALE
            case 9 -> HgcmStatus.INVALID_HANDLE; // EBADF
            case Abi.EAGAIN -> TRY_AGAIN;
            case 12 -> HgcmStatus.NO_MEMORY; // ENOMEM
            case 16 -> RESOURCE_BUSY; // EBUSY
            case 17 -> ALREADY_EXISTS; // EEXIST
            case 18 -> NOT_SAME_DEVICE; // EXDEV
            case 20 -> NOT_A_DIRECTORY; // ENOTDIR
            case 21 -> IS_A_DIRECTORY; // EISDIR
            case 22, 84 -> HgcmStatus.INVALID_PARAMETER; // EINVAL, EILSEQ
            case 23, 24 -> TOO_MANY_OPEN_FILES; // ENFILE, EMFILE
            case 26 -> SHARING_VIOLATION; // ETXTBSY
            case 27 -> FILE_TOO_BIG; // EFBIG
            case 28, 122 -> DISK_FULL; // ENOSPC, EDQUOT
            case 30 -> WRITE_PROTECT; // EROFS
            case 36 -> FILENAME_TOO_LONG; // ENAMETOOLONG
            case 38, 95 -> HgcmStatus.NOT_SUPPORTED; // ENOSYS, EOPNOTSUPP
            case 39 -> DIR_NOT_EMPTY; // ENOTEMPTY
            case 40 -> TOO_MANY_SYMLINKS; // ELOOP
            default -> DEV_IO_ERROR;
        };
    }
}
