package org.backplane.api.hgcm;

/** The status codes that most services need, by VirtualBox's names without {@code VERR_}. Errors are negative. */
public final class HgcmStatus {
    public static final int SUCCESS = 0;
    public static final int GENERAL_FAILURE = -1;
    public static final int INVALID_PARAMETER = -2;
    public static final int INVALID_HANDLE = -4;
    public static final int INVALID_POINTER = -6;
    public static final int NO_MEMORY = -8;
    public static final int PERMISSION_DENIED = -10;
    public static final int NOT_IMPLEMENTED = -12;
    public static final int NOT_SUPPORTED = -37;
    public static final int ACCESS_DENIED = -38;
    public static final int INTERRUPTED = -39;
    public static final int BUFFER_OVERFLOW = -41;
    public static final int TOO_MUCH_DATA = -42;
    public static final int INVALID_UTF8_ENCODING = -61;
    public static final int NOT_FOUND = -78;
    public static final int OUT_OF_RESOURCES = -80;
    public static final int WRONG_PARAMETER_TYPE = -22416;
    public static final int WRONG_PARAMETER_COUNT = -22415;

    private HgcmStatus() {}
}
