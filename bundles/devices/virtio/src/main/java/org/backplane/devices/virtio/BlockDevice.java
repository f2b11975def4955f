package org.backplane.devices.virtio;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.backplane.api.block.Medium;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.state.State;
import org.backplane.block.Disk;
import org.backplane.block.GuestData;
import org.backplane.block.Outcome;
import org.backplane.virtio.Request;
import org.backplane.virtio.Virtio;
import org.backplane.virtio.VirtioState;

/**
 * The block device of virtio 1.2, section 5.2, with one queue. Writing zeros, secure erase and zones are not modelled.
 * Open requests are part of the queue's state, so a successor simply serves them again.
 */
final class BlockDevice implements Device {
    private static final int DEVICE_ID = 2;
    private static final int QUEUE_SIZE = 256;

    private static final long VIRTIO_BLK_F_SEG_MAX = 1L << 2;
    private static final long VIRTIO_BLK_F_RO = 1L << 5;
    private static final long VIRTIO_BLK_F_BLK_SIZE = 1L << 6;
    private static final long VIRTIO_BLK_F_FLUSH = 1L << 9;
    private static final long VIRTIO_BLK_F_DISCARD = 1L << 13;

    private static final int VIRTIO_BLK_T_IN = 0;
    private static final int VIRTIO_BLK_T_OUT = 1;
    private static final int VIRTIO_BLK_T_FLUSH = 4;
    private static final int VIRTIO_BLK_T_GET_ID = 8;
    private static final int VIRTIO_BLK_T_DISCARD = 11;

    private static final int VIRTIO_BLK_S_OK = 0;
    private static final int VIRTIO_BLK_S_IOERR = 1;
    private static final int VIRTIO_BLK_S_UNSUPP = 2;

    private static final int HEADER_SIZE = 16;
    private static final int DISCARD_RANGE_SIZE = 16;
    private static final int MAX_DISCARD_SECTORS = 1 << 22;

    private final VirtioState state = new VirtioState();
    private final byte[] serial;
    private final Disk disk;
    private final Virtio virtio;

    BlockDevice(DeviceContext context) {
        String name = context.config().find(BlockDeviceType.SERIAL).orElse(context.name());
        serial = Arrays.copyOf(name.getBytes(US_ASCII), BlockDeviceType.SERIAL_BYTES);
        disk = new Disk(context, 0, this::mediumChanged);
        virtio = Virtio.device(DEVICE_ID)
                .classCode(0x010000)
                .features(VIRTIO_BLK_F_SEG_MAX | VIRTIO_BLK_F_BLK_SIZE | VIRTIO_BLK_F_FLUSH | VIRTIO_BLK_F_DISCARD)
                .featuresWhile(VIRTIO_BLK_F_RO, this::isReadOnly)
                .config(0x00, 8, this::capacity)
                .config(0x0c, 4, () -> QUEUE_SIZE - 2) // seg_max
                .config(0x14, 4, () -> Medium.SECTOR_SIZE) // blk_size
                .config(0x24, 4, () -> MAX_DISCARD_SECTORS)
                .config(0x28, 4, () -> 1) // max_discard_seg
                .config(0x2c, 4, () -> 1) // discard_sector_alignment
                .serve("requests", QUEUE_SIZE, this::serve)
                .onDriverReset(disk::abandonAll)
                .plugIn(context, state);
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        disk.abandonAll();
    }

    @Override
    public void suspend() {
        disk.suspend();
    }

    @Override
    public void resume() {
        disk.resume();
    }

    @Override
    public void restored() {
        virtio.queue(0).pending().forEach(this::serve);
    }

    private long capacity() {
        Medium medium = disk.medium();
        return medium == null ? 0 : medium.sectors();
    }

    private boolean isReadOnly() {
        Medium medium = disk.medium();
        return medium != null && medium.readOnly();
    }

    private void mediumChanged() {
        virtio.configChanged();
    }

    private void serve(Request request) {
        if (request.readableBytes() < HEADER_SIZE || request.writableBytes() == 0) {
            virtio.fail("a request has no header, or no room for its status");
            return;
        }
        long offset = bytesOf(request.read(8, 8));
        switch ((int) request.read(0, 4)) {
            case VIRTIO_BLK_T_IN ->
                disk.read(
                        offset,
                        request.writableBytes() - 1L,
                        (position, piece) -> request.write((int) position, piece),
                        outcome -> finish(request, outcome));
            case VIRTIO_BLK_T_OUT -> write(request, offset);
            case VIRTIO_BLK_T_FLUSH -> disk.flush(outcome -> finish(request, outcome));
            case VIRTIO_BLK_T_DISCARD -> discard(request);
            case VIRTIO_BLK_T_GET_ID -> {
                request.write(
                        0,
                        MemorySegment.ofArray(serial).asSlice(0, Math.min(serial.length, request.writableBytes() - 1)));
                finish(request, VIRTIO_BLK_S_OK);
            }
            default -> finish(request, VIRTIO_BLK_S_UNSUPP);
        }
    }

    /** A driver that cannot ask for a flush may take each write for durable. */
    private void write(Request request, long offset) {
        int length = request.readableBytes() - HEADER_SIZE;
        GuestData data = (position, piece) -> request.read(HEADER_SIZE + (int) position, piece);
        if (virtio.negotiated(VIRTIO_BLK_F_FLUSH)) {
            disk.write(offset, length, data, outcome -> finish(request, outcome));
        } else {
            disk.writeThrough(offset, length, data, outcome -> finish(request, outcome));
        }
    }

    private void discard(Request request) {
        if (request.readableBytes() != HEADER_SIZE + DISCARD_RANGE_SIZE || request.read(HEADER_SIZE + 12, 4) != 0) {
            finish(request, VIRTIO_BLK_S_UNSUPP);
            return;
        }
        disk.discard(
                bytesOf(request.read(HEADER_SIZE, 8)),
                bytesOf(request.read(HEADER_SIZE + 8, 4)),
                outcome -> finish(request, outcome));
    }

    /** A number that would overflow gives an offset that no medium has. */
    private static long bytesOf(long sectors) {
        return sectors < 0 || sectors > Long.MAX_VALUE / Medium.SECTOR_SIZE ? -1 : sectors * Medium.SECTOR_SIZE;
    }

    private static void finish(Request request, Outcome outcome) {
        finish(request, outcome == Outcome.OK ? VIRTIO_BLK_S_OK : VIRTIO_BLK_S_IOERR);
    }

    private static void finish(Request request, int status) {
        request.write(request.writableBytes() - 1, 1, status);
        request.complete(request.writableBytes());
    }
}
