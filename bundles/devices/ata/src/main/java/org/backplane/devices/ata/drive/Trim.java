package org.backplane.devices.ata.drive;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.function.Consumer;
import org.backplane.api.block.Medium;
import org.backplane.block.Disk;
import org.backplane.block.GuestData;
import org.backplane.block.Outcome;

/** The ranges of one DATA SET MANAGEMENT command, on their way to the medium. */
final class Trim {
    /** Of 64 ranges each. */
    static final int MAX_BLOCKS = 8;

    private static final int LBA_BITS = 48;

    private final Consumer<Outcome> done;
    private Outcome outcome = Outcome.OK;
    private int open = 1;

    private Trim(Consumer<Outcome> done) {
        this.done = done;
    }

    static void run(Disk disk, int length, GuestData data, Consumer<Outcome> done) {
        byte[] payload = new byte[length];
        if (!data.copy(0, MemorySegment.ofArray(payload))) {
            done.accept(Outcome.BAD_BUFFER);
            return;
        }
        Trim trim = new Trim(done);
        LongBuffer ranges =
                ByteBuffer.wrap(payload).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer();
        while (ranges.hasRemaining()) {
            long range = ranges.get();
            long sectors = range >>> LBA_BITS;
            if (sectors > 0) {
                long lba = range & ((1L << LBA_BITS) - 1);
                trim.open++;
                disk.discard(lba * Medium.SECTOR_SIZE, sectors * Medium.SECTOR_SIZE, trim::close);
            }
        }
        trim.close(Outcome.OK);
    }

    private void close(Outcome ofRange) {
        if (outcome == Outcome.OK) {
            outcome = ofRange;
        }
        open--;
        if (open == 0) {
            done.accept(outcome);
        }
    }
}
