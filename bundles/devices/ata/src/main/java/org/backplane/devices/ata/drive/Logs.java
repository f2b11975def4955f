package org.backplane.devices.ata.drive;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.api.block.Medium;
import org.backplane.api.state.State;

/** What READ LOG EXT reads: the directory, and the page that says which queued command has failed, and where. */
final class Logs implements State {
    private static final int DIRECTORY = 0x00;
    private static final int NCQ_COMMAND_ERROR = 0x10;
    private static final short LOGGING_VERSION = 1;
    private static final byte NOT_QUEUED = (byte) 0x80;

    /** The start of the page. The rest is zeros and a checksum. */
    private final byte[] queueError = new byte[16];

    Logs() {
        queueError[0] = NOT_QUEUED;
    }

    void noteQueueError(TaskFile registers) {
        ByteBuffer entry = ByteBuffer.wrap(queueError).order(ByteOrder.LITTLE_ENDIAN);
        int tag = (registers.count >>> 3) & 0x1f;
        entry.put(0, (byte) tag).put(2, (byte) registers.status).put(3, (byte) registers.error);
        registers.putAddress(entry);
    }

    /** Each log has one page. */
    Transfer read(TaskFile registers) {
        long logAndPage = registers.lba & 0xff_0000_ffffL;
        if (registers.count != 1 || (logAndPage != DIRECTORY && logAndPage != NCQ_COMMAND_ERROR)) {
            return Transfer.aborted();
        }
        ByteBuffer page = ByteBuffer.allocate(Medium.SECTOR_SIZE).order(ByteOrder.LITTLE_ENDIAN);
        if (logAndPage == DIRECTORY) {
            page.putShort(0, LOGGING_VERSION).putShort(2 * NCQ_COMMAND_ERROR, (short) 1);
            return Transfer.reply(page.array());
        }
        return Transfer.reply(Identity.withChecksum(page.put(queueError).array()));
    }
}
