package org.backplane.hgsmi;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;

/** What an {@link Hgsmi} holds. A device keeps it in a final field of its own state. */
public final class HgsmiState implements State {
    static final long NOWHERE = -1;

    final Heap heap = new Heap();

    /** The offsets of the host's buffers that the guest has yet to fetch, oldest first. */
    final List<Long> posted = new ArrayList<>();

    long flagsOffset = NOWHERE;
    int flags;

    @Override
    public void validate() {
        State.requireRange("flagsOffset", flagsOffset, NOWHERE, 0xffff_ffffL);
        State.requireRange("posted", posted.size(), 0, heap.blockCount());
    }
}
