package org.backplane.devices.nvme;

import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/** What a controller counts over its life. */
final class Health implements State {
    static final int KELVIN = 308;
    static final int WARNING_KELVIN = 343;
    static final int CRITICAL_KELVIN = 373;

    /** A command that has failed. */
    record Failure(int queue, int commandId, int status, int namespace) {}

    long bytesRead;
    long bytesWritten;
    long readCommands;
    long writeCommands;
    long mediaErrors;
    long failures;

    @Nullable
    Failure lastFailure;

    void noteRead(long bytes) {
        readCommands++;
        bytesRead += bytes;
    }

    void noteWrite(long bytes) {
        writeCommands++;
        bytesWritten += bytes;
    }

    void noteError(int queue, Command command, Status status) {
        failures++;
        mediaErrors += status.isMediaError() ? 1 : 0;
        lastFailure = new Failure(queue, command.id(), status.field(), command.namespace());
    }
}
