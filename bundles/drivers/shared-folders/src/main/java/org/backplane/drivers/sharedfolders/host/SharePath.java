package org.backplane.drivers.sharedfolders.host;

import org.backplane.api.hgcm.HgcmException;

/** A path below a share's root, with no empty part, no {@code .} and no {@code ..}. The root itself is empty. */
public record SharePath(String text) {
    public SharePath {
        if (text.length() >= Abi.PATH_MAX || (!text.isEmpty() && !isPlain(text))) {
            throw new IllegalArgumentException("a path does not lead down from its share's root");
        }
    }

    /** A path as a guest writes it. */
    public static SharePath parse(String path) throws HgcmException {
        if (path.length() >= Abi.PATH_MAX) {
            throw new HgcmException(FileErrors.FILENAME_TOO_LONG);
        }
        int start = path.startsWith("/") ? 1 : 0;
        int end = path.length() > start && path.endsWith("/") ? path.length() - 1 : path.length();
        try {
            return new SharePath(path.substring(start, end));
        } catch (IllegalArgumentException _) {
            throw new HgcmException(FileErrors.INVALID_NAME);
        }
    }

    /** This path once {@code from} has been renamed. It stays as it is if the result would be too long. */
    public SharePath moved(SharePath from, SharePath to) {
        int length = from.text.length();
        boolean affected = text.startsWith(from.text) && (text.length() == length || text.charAt(length) == '/');
        return affected && to.text.length() + text.length() - length < Abi.PATH_MAX
                ? new SharePath(to.text + text.substring(length))
                : this;
    }

    String parent() {
        return text.substring(0, Math.max(0, text.lastIndexOf('/')));
    }

    /** For the root it is {@code .}, which the kernel refuses to make, remove or rename. */
    String name() {
        return text.isEmpty() ? "." : text.substring(text.lastIndexOf('/') + 1);
    }

    private static boolean isPlain(String text) {
        int dots = 0;
        for (int at = 0; at < text.length(); at++) {
            char next = text.charAt(at);
            // A character beyond a byte would reach the kernel as another.
            if (next == 0 || next > 0xff || (next == '/' && dots <= 2)) {
                return false;
            }
            dots = next == '/' ? 0 : next == '.' ? dots + 1 : 3;
        }
        return dots > 2;
    }
}
