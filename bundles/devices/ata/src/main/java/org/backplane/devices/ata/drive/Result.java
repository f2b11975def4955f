package org.backplane.devices.ata.drive;

import org.backplane.api.state.State;
import org.backplane.block.Outcome;

/**
 * How a transfer, or a part of one, has ended.
 *
 * @param position in the command's data, up to which all is done
 */
public record Result(Outcome outcome, long position) {
    /** The controller could not reach the guest's memory, or has given the command up. */
    public static final Result BROKEN_OFF = new Result(Outcome.BAD_BUFFER, 0);

    public Result {
        State.requireRange("position", position, 0, Long.MAX_VALUE / 2);
    }

    public boolean isOk() {
        return outcome == Outcome.OK;
    }

    public boolean isBusError() {
        return outcome == Outcome.BAD_BUFFER;
    }
}
