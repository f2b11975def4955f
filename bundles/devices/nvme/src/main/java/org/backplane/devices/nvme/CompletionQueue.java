package org.backplane.devices.nvme;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;

/** A completion queue, and the completions for which it has no room yet. */
final class CompletionQueue extends Ring {
    /** All of an entry but the phase tag. */
    record Completion(int result, int queue, int queueHead, int commandId, int status) {}

    boolean phase = true;
    boolean interrupts;
    int vector;
    final List<Completion> waiting = new ArrayList<>();

    @Override
    public void validate() {
        super.validate();
        State.requireRange("vector", vector, 0, Queues.VECTORS - 1);
        if (waiting.contains(null)) {
            throw new IllegalArgumentException("a waiting completion is missing");
        }
    }
}
