package org.backplane.drivers.sharedfolders;

import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.state.State;
import org.backplane.drivers.sharedfolders.host.Access;
import org.backplane.drivers.sharedfolders.host.Descriptor;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.backplane.drivers.sharedfolders.host.SharePath;
import org.jspecify.annotations.Nullable;

/** A file or directory that the guest has open, with what it takes to find it again in another process. */
final class Handle implements State {
    long number;
    int client;
    String path = "";
    Access access = Access.NONE;

    /** File systems soon give a freed inode to a new file, so it takes both to tell. */
    long inode;

    long born;

    /** How far a directory has been listed. */
    long position;

    /** None if the file has gone while the machine was stored. */
    transient @Nullable Descriptor descriptor;

    @Override
    public void validate() {
        sharePath();
    }

    SharePath sharePath() {
        return new SharePath(path);
    }

    Descriptor file() throws HgcmException {
        if (descriptor == null) {
            throw new HgcmException(FileErrors.DEV_IO_ERROR);
        }
        return descriptor;
    }
}
