package org.backplane.block;

import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockPort;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockRequest.Operation;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.Timer;
import org.jspecify.annotations.Nullable;

/**
 * A controller's end of a disk chain. It checks a command against the medium, cuts it into requests that take bounded
 * memory, moves the data, and calls back once with the outcome, never from within the call that gave the command.
 *
 * <p>It has no state to save. The controller keeps each command in its own state until the outcome has come, and gives
 * it again in {@code restored}. It also passes on {@link #suspend} and {@link #resume}, and calls {@link #abandonAll}
 * when it is reset.
 */
public final class Disk {
    private static final long REQUEST_BYTES = 1 << 20;
    private static final long OPEN_BYTES = 8 << 20;
    private static final int OPEN_REQUESTS = 128;
    private static final Duration RETRY_DELAY = Duration.ofMillis(100);

    private record Piece(Command command, MemorySegment buffer) {}

    private final DeviceContext context;
    private final Link<BlockConnector> below;
    private final Runnable onMediumChange;
    private final Task reporting;
    private final Timer retry;
    private final Buffers buffers = new Buffers(OPEN_BYTES);

    private final Deque<Command> queue = new ArrayDeque<>();
    private final Deque<Command> finished = new ArrayDeque<>();
    private final Map<BlockRequest, Piece> open = new LinkedHashMap<>();

    /** Those of the open requests that were answered with {@link BlockStatus#AGAIN}. */
    private final List<BlockRequest> refused = new ArrayList<>();

    private long openBytes;
    private int abandonedRequests;
    private boolean starting;
    private boolean suspended = true;
    private @Nullable Runnable whenAtRest;
    private boolean wired;
    private @Nullable Medium knownMedium;

    /**
     * Takes a LUN of the device.
     *
     * @param onMediumChange runs when a medium has come, gone or been exchanged, but not for a filter or for new code
     */
    public Disk(DeviceContext context, int lun, Runnable onMediumChange) {
        this.context = context;
        this.onMediumChange = onMediumChange;
        Port port = new Port();
        below = context.lun(lun, BlockConnector.LUN, port);
        reporting = context.task("disk " + lun, this::report);
        retry = context.timer("disk " + lun, this::sendRefused);
        below.onChange(() -> {
            if (below.peer() == null) {
                port.requestsLost();
            }
            port.mediumChanged();
        });
    }

    /** What is in the drive now, or null. */
    public @Nullable Medium medium() {
        BlockConnector connector = below.peer();
        return connector == null ? null : connector.medium();
    }

    /** Offsets and lengths are in bytes here, and may be anything that a guest has said. */
    public void read(long offset, long length, GuestData into, Consumer<Outcome> done) {
        add(new Command(Operation.READ, offset, length, into, done));
    }

    public void write(long offset, long length, GuestData from, Consumer<Outcome> done) {
        add(new Command(Operation.WRITE, offset, length, from, done));
    }

    /** A write that ends only when it would survive a loss of power. */
    public void writeThrough(long offset, long length, GuestData from, Consumer<Outcome> done) {
        write(offset, length, from, outcome -> {
            if (outcome == Outcome.OK) {
                flush(done);
            } else {
                done.accept(outcome);
            }
        });
    }

    public void flush(Consumer<Outcome> done) {
        add(new Command(Operation.FLUSH, 0, 0, Command.NO_DATA, done));
    }

    public void discard(long offset, long length, Consumer<Outcome> done) {
        add(new Command(Operation.DISCARD, offset, length, Command.NO_DATA, done));
    }

    /**
     * Forgets every command: none touches the guest or calls back from now on. Later commands wait for those that are
     * with the host, so that an old write never lands on a new one.
     */
    public void abandonAll() {
        queue.forEach(command -> command.abandoned = true);
        queue.clear();
        finished.clear();
        refused.forEach(request -> release(Objects.requireNonNull(open.remove(request))));
        refused.clear();
        open.values().forEach(piece -> piece.command().abandoned = true);
        abandonedRequests = open.size();
    }

    /** Call from the device's own {@code suspend}, which then finishes when no request is with the host. */
    public void suspend() {
        suspended = true;
        report();
        if (!isAtRest()) {
            whenAtRest = context.finishLater();
        }
    }

    public void resume() {
        suspended = false;
        sendRefused();
    }

    private void add(Command command) {
        queue.add(command);
        startRequests();
        if (!finished.isEmpty()) {
            reporting.schedule();
        }
    }

    private void startRequests() {
        if (starting) {
            return;
        }
        starting = true;
        while (!queue.isEmpty() && hasRoom()) {
            Command command = queue.element();
            command.checkAgainst(medium());
            if (command.needsRequest()) {
                startRequest(command);
            }
            if (!command.needsRequest() || command.operation == Operation.FLUSH) {
                queue.remove(command);
                command.queued = false;
                noteIfFinished(command);
            }
        }
        starting = false;
    }

    private boolean hasRoom() {
        return !suspended && abandonedRequests == 0 && open.size() < OPEN_REQUESTS && openBytes < OPEN_BYTES;
    }

    private void startRequest(Command command) {
        long position = command.started;
        long offset = command.offset + position;
        boolean hasData = command.operation == Operation.READ || command.operation == Operation.WRITE;
        long length = hasData ? Math.min(command.length - position, REQUEST_BYTES) : command.length;
        MemorySegment buffer = hasData ? buffers.take(length) : MemorySegment.NULL;
        BlockRequest request = switch (command.operation) {
            case READ -> BlockRequest.read(offset, List.of(buffer.asSlice(0, length)));
            case WRITE -> BlockRequest.write(offset, List.of(buffer.asSlice(0, length)));
            case FLUSH -> BlockRequest.flush();
            case DISCARD -> BlockRequest.discard(offset, length);
        };
        command.started += length;
        command.openRequests++;
        openBytes += buffer.byteSize();
        open.put(request, new Piece(command, buffer));
        if (command.operation == Operation.WRITE
                && !command.data.copy(position, request.buffers().getFirst())) {
            close(request, Outcome.BAD_BUFFER);
        } else {
            send(request);
        }
    }

    private void send(BlockRequest request) {
        BlockConnector connector = below.peer();
        if (connector == null) {
            close(request, Outcome.IO_ERROR);
        } else {
            connector.submit(request);
        }
    }

    private void sendRefused() {
        List<BlockRequest> again = List.copyOf(refused);
        refused.clear();
        starting = true;
        again.forEach(this::send);
        starting = false;
        goOn();
    }

    private void close(BlockRequest request, Outcome outcome) {
        Piece piece = open.remove(request);
        if (piece == null) {
            return;
        }
        Command command = piece.command();
        command.openRequests--;
        command.note(outcome);
        if (command.abandoned) {
            abandonedRequests--;
        } else {
            if (command.operation == Operation.READ
                    && command.outcome == Outcome.OK
                    && !command.data.copy(
                            request.offset() - command.offset, request.buffers().getFirst())) {
                command.note(Outcome.BAD_BUFFER);
            }
            noteIfFinished(command);
        }
        release(piece);
    }

    private void release(Piece piece) {
        openBytes -= piece.buffer().byteSize();
        if (piece.buffer().byteSize() > 0) {
            buffers.give(piece.buffer());
        }
    }

    private void noteIfFinished(Command command) {
        if (command.isFinished() && !command.abandoned) {
            finished.add(command);
        }
    }

    private void goOn() {
        if (starting) {
            return;
        }
        startRequests();
        report();
        Runnable finish = whenAtRest;
        if (finish != null && isAtRest()) {
            whenAtRest = null;
            finish.run();
        }
    }

    /** Commands that the callbacks give, and that finish at once, wait for the task: no guest can keep this going. */
    private void report() {
        for (int left = finished.size(); left > 0 && !finished.isEmpty(); left--) {
            Command command = finished.remove();
            command.done.accept(command.outcome);
        }
    }

    private boolean isAtRest() {
        return open.size() == refused.size();
    }

    private final class Port implements BlockPort {
        @Override
        public void completed(BlockRequest request, BlockStatus status) {
            Piece piece = open.get(request);
            if (status == BlockStatus.AGAIN && piece != null && !piece.command().abandoned) {
                refused.add(request);
                retry.armAfter(RETRY_DELAY);
            } else {
                close(request, status == BlockStatus.OK ? Outcome.OK : Outcome.IO_ERROR);
            }
            goOn();
        }

        @Override
        public void mediumChanged() {
            Medium before = knownMedium;
            knownMedium = medium();
            if (wired && !Objects.equals(before, knownMedium)) {
                // What was meant for one medium must not reach the next.
                List.copyOf(refused).forEach(request -> close(request, Outcome.IO_ERROR));
                refused.clear();
                queue.forEach(command -> command.note(Outcome.NO_MEDIUM));
                onMediumChange.run();
                goOn();
            }
            wired = true;
        }

        @Override
        public void requestsLost() {
            refused.clear();
            openBytes = 0;
            open.replaceAll((_, piece) -> new Piece(piece.command(), MemorySegment.NULL));
            List.copyOf(open.keySet()).forEach(request -> close(request, Outcome.IO_ERROR));
            goOn();
        }
    }
}
