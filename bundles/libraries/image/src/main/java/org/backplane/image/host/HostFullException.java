package org.backplane.image.host;

import java.io.IOException;
import java.nio.file.Path;

/** The host's disk is full, or the user's quota is used up. The same call succeeds once there is room. */
public final class HostFullException extends IOException {
    HostFullException(Path file, String reason) {
        super(file + ": " + reason);
    }
}
