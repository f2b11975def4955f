package org.backplane.devices.virtio;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.api.state.State;
import org.backplane.virtio.Request;
import org.backplane.virtio.Virtio;
import org.backplane.virtio.Virtqueue;

/** Joins a pair of queues to a serial chain. It holds no byte: what one side refuses stays with the other. */
final class SerialDevicePort implements SerialPort {
    private static final int QUEUE_SIZE = 64;
    private static final int RECEIVEQ = 0;
    private static final int TRANSMITQ = 1;
    private static final int PIECE = 32 << 10;

    /** So that a driver's huge requests do not keep others out of the critical section. */
    private static final int PIECES_PER_TURN = 64;

    static final class Line implements State {
        SerialDevice.Stage stage = SerialDevice.Stage.AWAIT_DEVICE_READY;
        boolean open;

        /** How much of the oldest pending request the chain has taken. */
        int sent;

        @Override
        public void validate() {
            State.requireRange("sent", sent, 0, Integer.MAX_VALUE);
        }
    }

    private final int id;
    private final Supplier<Line> line;
    private final IntFunction<Virtqueue> queues;
    private final Link<SerialConnector> chain;
    private final Task transmitter;

    SerialDevicePort(DeviceContext context, int id, Supplier<Line> line, IntFunction<Virtqueue> queues) {
        this.id = id;
        this.line = line;
        this.queues = queues;
        chain = context.lun(id, SerialConnector.LUN, this);
        transmitter =
                context.task("transmit" + id, () -> queues.apply(TRANSMITQ).batch(this::transmit));
        chain.onChange(() -> {
            peerHasRoom();
            wakePeer();
        });
    }

    void declareQueues(Virtio.Builder builder) {
        builder.queue("receive" + id, QUEUE_SIZE, _ -> wakePeer()).queue("transmit" + id, QUEUE_SIZE, _ -> transmit());
    }

    @Override
    public boolean isOpen() {
        return line.get().open;
    }

    void setOpen(boolean open) {
        line.get().open = open;
        wakePeer();
    }

    void wakePeer() {
        SerialConnector peer = chain.peer();
        if (peer != null) {
            peer.peerHasRoom();
        }
    }

    /** Linux throws away what arrives at a closed port, so input waits in the chain until it is open. */
    @Override
    public int receive(byte[] data, int offset, int length) {
        if (!isOpen()) {
            return 0;
        }
        ByteBuffer input = ByteBuffer.wrap(data, offset, length);
        queues.apply(RECEIVEQ).batch(() -> deliver(input));
        return length - input.remaining();
    }

    private void deliver(ByteBuffer input) {
        while (input.hasRemaining()) {
            Request buffer = queues.apply(RECEIVEQ).take();
            if (buffer == null) {
                return;
            }
            int count = Math.min(input.remaining(), buffer.writableBytes());
            if (buffer.write(0, MemorySegment.ofBuffer(input).asSlice(0, count))) {
                input.position(input.position() + count);
            }
            buffer.complete(count);
        }
    }

    @Override
    public void peerHasRoom() {
        if (!queues.apply(TRANSMITQ).pending().isEmpty()) {
            transmitter.schedule();
        }
    }

    private void transmit() {
        Virtqueue queue = queues.apply(TRANSMITQ);
        Line state = line.get();
        for (int turn = 0; turn < PIECES_PER_TURN; turn++) {
            List<Request> begun = queue.pending();
            Request request = begun.isEmpty() ? queue.take() : begun.getFirst();
            if (request == null) {
                return;
            }
            byte[] piece = new byte[Math.clamp(request.readableBytes() - state.sent, 0, PIECE)];
            if (piece.length > 0) {
                if (!request.read(state.sent, MemorySegment.ofArray(piece))) {
                    return;
                }
                SerialConnector peer = chain.peer();
                int taken = peer == null ? piece.length : peer.receive(piece, 0, piece.length);
                state.sent += taken;
                if (taken < piece.length) {
                    return;
                }
            }
            if (state.sent >= request.readableBytes()) {
                state.sent = 0;
                request.complete(0);
            }
        }
        transmitter.schedule();
    }
}
