package org.backplane.drivers.sharedfolders.host;

/** What may be done with a file's data. */
public enum Access {
    /** Nothing: the file is only pinned, which opens no device and waits for no pipe. */
    NONE(Abi.O_PATH),
    READ(Abi.O_RDONLY),
    WRITE(Abi.O_WRONLY),
    READ_WRITE(Abi.O_RDWR),
    APPEND(Abi.O_WRONLY | Abi.O_APPEND),
    READ_APPEND(Abi.O_RDWR | Abi.O_APPEND);

    final int flags;

    Access(int flags) {
        this.flags = flags;
    }

    public boolean writes() {
        return this != NONE && this != READ;
    }
}
