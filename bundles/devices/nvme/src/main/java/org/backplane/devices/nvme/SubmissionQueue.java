package org.backplane.devices.nvme;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/** A submission queue, and the commands from it that are under way. */
final class SubmissionQueue extends Ring {
    int completionQueue;

    /** Fetched and not yet completed. A successor simply starts them again. */
    final List<Command> open = new ArrayList<>();

    /** The id of an admin command that deletes this queue once nothing is open. */
    @Nullable
    Integer deletedBy;

    @Override
    public void validate() {
        super.validate();
        State.requireRange("completionQueue", completionQueue, 0, Queues.IDS - 1);
        if (open.contains(null)) {
            throw new IllegalArgumentException("an open command is missing");
        }
    }
}
