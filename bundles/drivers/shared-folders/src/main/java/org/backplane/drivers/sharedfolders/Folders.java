package org.backplane.drivers.sharedfolders;

import java.util.List;
import java.util.function.IntPredicate;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.pdm.LunType;

/** A folder and those below it, as the driver above sees them. The way up is run whenever the list has changed. */
public interface Folders {
    LunType<Folders, Runnable> LUN = new LunType<>("folders", Folders.class, Runnable.class);

    /** From the top down, which is newest first. */
    List<Share> shares();

    /** Answers a call on the files of a share, now or later. Returns false if no share has that root. */
    boolean serve(int root, HgcmCall call);

    /** Closes the handles of the clients that pass the test. */
    void closeHandlesOf(IntPredicate clients);
}
