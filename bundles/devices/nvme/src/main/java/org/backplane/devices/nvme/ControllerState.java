package org.backplane.devices.nvme;

import java.util.Objects;
import java.util.stream.Stream;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.jspecify.annotations.Nullable;

/** All that a controller holds. What is not final is replaced when the guest resets the controller. */
final class ControllerState implements State {
    /** CSTS.SHST. */
    enum Shutdown {
        NONE,
        OCCURRING,
        COMPLETE
    }

    int configuration;
    boolean ready;
    boolean fatal;
    Shutdown shutdown = Shutdown.NONE;
    int interruptMask;
    int adminQueueAttributes;
    long adminSubmissionAddress;
    long adminCompletionAddress;

    /** By queue id, where 0 is the admin queue. */
    final @Nullable SubmissionQueue[] submissionQueues = new SubmissionQueue[Queues.IDS];

    final @Nullable CompletionQueue[] completionQueues = new CompletionQueue[Queues.IDS];

    Features features = new Features();
    AsyncEvents.Backlog events = new AsyncEvents.Backlog();

    @SurvivesReset
    final Health health = new Health();

    @Override
    public void validate() {
        if (Stream.of(shutdown, features, events).anyMatch(Objects::isNull)) {
            throw new IllegalArgumentException("a part of the controller is missing");
        }
        for (SubmissionQueue queue : submissionQueues) {
            if (queue != null && completionQueues[queue.completionQueue] == null) {
                throw new IllegalArgumentException("completion queue " + queue.completionQueue + " is missing");
            }
        }
    }
}
