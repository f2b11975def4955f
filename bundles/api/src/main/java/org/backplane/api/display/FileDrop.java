package org.backplane.api.display;

import java.io.IOException;
import java.io.InputStream;
import org.backplane.api.guest.Progress;
import org.osgi.annotation.versioning.ConsumerType;

/** Takes files to the guest's desktop, as if they were dropped on it. A driver offers it. No files come the other way. */
@ConsumerType
public interface FileDrop {
    /** One file's way into the guest. */
    @FunctionalInterface
    interface Transfer {
        /**
         * Returns when the guest has all of the file, so call it from outside all critical sections. The guest keeps
         * nothing of a transfer that fails or is interrupted. The stream stays open.
         *
         * @throws org.backplane.api.agent.GuestAgentException if the mode forbids it, if the guest refuses, or if its agent
         *     is missing or hangs
         * @throws IOException if the stream fails or ends early
         * @throws org.backplane.api.config.BadInputException if the name is not that of a file alone, without a folder
         */
        void send(InputStream content, Progress progress) throws IOException, InterruptedException;
    }

    Sharing mode();

    void setMode(Sharing mode);

    /** Nothing happens, and nothing is checked, until the transfer is {@linkplain Transfer#send sent}. */
    Transfer prepare(String name, long size);
}
