package org.backplane.block;

import java.util.function.Consumer;
import org.backplane.api.block.BlockRequest.Operation;
import org.backplane.api.block.Medium;
import org.jspecify.annotations.Nullable;

/** What a controller has asked of its {@link Disk}, and how far that has come. */
final class Command {
    static final GuestData NO_DATA = (_, _) -> false;

    final Operation operation;
    final long offset;
    final long length;
    final GuestData data;
    final Consumer<Outcome> done;

    /** The bytes for which requests have been made. */
    long started;

    int openRequests;
    boolean queued = true;
    boolean abandoned;
    Outcome outcome = Outcome.OK;

    Command(Operation operation, long offset, long length, GuestData data, Consumer<Outcome> done) {
        this.operation = operation;
        this.offset = offset;
        this.length = length;
        this.data = data;
        this.done = done;
    }

    /** Keeps the first failure. */
    void note(Outcome result) {
        if (outcome == Outcome.OK) {
            outcome = result;
        }
    }

    void checkAgainst(@Nullable Medium medium) {
        if (medium == null) {
            note(Outcome.NO_MEDIUM);
        } else if (!medium.contains(offset, length) || (offset | length) % Medium.SECTOR_SIZE != 0) {
            note(Outcome.OUT_OF_RANGE);
        } else if (medium.readOnly() && (operation == Operation.WRITE || operation == Operation.DISCARD)) {
            note(Outcome.READ_ONLY);
        }
    }

    boolean needsRequest() {
        return outcome == Outcome.OK && (started < length || operation == Operation.FLUSH);
    }

    boolean isFinished() {
        return !queued && openRequests == 0;
    }
}
