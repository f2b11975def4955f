package org.backplane.drivers.sharedfolders;

/** The service's functions, by their names in the protocol without {@code SHFL_FN_}. */
final class Functions {
    static final int QUERY_MAPPINGS = 1;
    static final int QUERY_MAP_NAME = 2;
    static final int CREATE = 3;
    static final int CLOSE = 4;
    static final int READ = 5;
    static final int WRITE = 6;
    static final int LIST = 8;
    static final int INFORMATION = 9;
    static final int REMOVE = 11;
    static final int UNMAP_FOLDER = 13;
    static final int RENAME = 14;
    static final int FLUSH = 15;
    static final int SET_UTF8 = 16;
    static final int MAP_FOLDER = 17;
    static final int READLINK = 18;
    static final int SYMLINK = 19;
    static final int SET_SYMLINKS = 20;
    static final int QUERY_MAP_INFO = 21;
    static final int WAIT_FOR_MAPPINGS_CHANGES = 22;
    static final int CANCEL_MAPPINGS_CHANGES_WAITS = 23;

    private Functions() {}
}
