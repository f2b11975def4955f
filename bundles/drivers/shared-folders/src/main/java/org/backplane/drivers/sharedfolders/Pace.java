package org.backplane.drivers.sharedfolders;

import org.backplane.api.hgcm.HgcmException;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.backplane.drivers.sharedfolders.host.FileStatus;

/** Whether a call may wait for the host's disk. */
enum Pace {
    /** On the thread of a CPU. A call that would be slow fails with TRY_AGAIN before it has had any effect. */
    HURRIED,
    PATIENT;

    private static final long QUICK_TRANSFER = 64 << 10;
    private static final long QUICK_TO_FREE = 4 << 20;

    void beforeWaiting() throws HgcmException {
        if (this == HURRIED) {
            throw new HgcmException(FileErrors.TRY_AGAIN);
        }
    }

    void beforeTransfer(int bytes) throws HgcmException {
        if (bytes > QUICK_TRANSFER) {
            beforeWaiting();
        }
    }

    void beforeFreeing(FileStatus file) throws HgcmException {
        if (file.allocated() > QUICK_TO_FREE) {
            beforeWaiting();
        }
    }
}
