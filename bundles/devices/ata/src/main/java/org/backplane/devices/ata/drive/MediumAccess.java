package org.backplane.devices.ata.drive;

import java.util.function.Consumer;
import org.backplane.api.block.Medium;
import org.backplane.block.Disk;
import org.backplane.block.GuestData;
import org.backplane.block.Outcome;

/**
 * A read or a write on the medium. Guests take all before the sector that an error names for done, and a chain does not
 * say where a request has failed. So after an error this does the range again by halves, up to the first sector that
 * fails. If none does, the error stands all the same, at the last sector.
 */
final class MediumAccess {
    private final Drive drive;
    private final Transfer transfer;
    private final long start;
    private final GuestData data;
    private final Consumer<Result> done;

    /** @param start the position in the transfer at which {@code data} starts */
    MediumAccess(Drive drive, Transfer transfer, long start, GuestData data, Consumer<Result> done) {
        this.drive = drive;
        this.transfer = transfer;
        this.start = start;
        this.data = data;
        this.done = done;
    }

    void run(long length) {
        long end = start + length;
        attempt(start, end, outcome -> {
            if (outcome == Outcome.IO_ERROR) {
                narrow(start, end);
            } else {
                done.accept(new Result(outcome, outcome == Outcome.OK ? end : start));
            }
        });
    }

    /** All before {@code good} is done, and something before {@code end} has failed. */
    private void narrow(long good, long end) {
        long middle = good + (end - good) / Medium.SECTOR_SIZE / 2 * Medium.SECTOR_SIZE;
        if (middle == good) {
            done.accept(new Result(Outcome.IO_ERROR, good));
            return;
        }
        attempt(good, middle, outcome -> {
            switch (outcome) {
                case OK -> narrow(middle, end);
                case IO_ERROR -> narrow(good, middle);
                default -> done.accept(new Result(outcome, good));
            }
        });
    }

    private void attempt(long from, long to, Consumer<Outcome> then) {
        if (drive.hasStrangeMedium()) {
            then.accept(Outcome.NO_MEDIUM);
            return;
        }
        Disk disk = drive.disk;
        long offset = transfer.offset + from;
        GuestData part = (position, piece) -> data.copy(from - start + position, piece);
        switch (transfer.work) {
            case WRITE -> disk.write(offset, to - from, part, then);
            case WRITE_THROUGH -> disk.writeThrough(offset, to - from, part, then);
            case VERIFY -> disk.read(offset, to - from, (_, _) -> true, then);
            default -> disk.read(offset, to - from, part, then);
        }
    }
}
