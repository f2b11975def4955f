package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.backplane.api.driver.Capture;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The back end of a disk chain. The guest's data is on the host, where {@link Captures} keep it for each moment. */
final class DiskImage implements Driver, BlockConnector {
    private static final Logger LOG = LoggerFactory.getLogger(DiskImage.class);
    private static final int LOGGED_ERRORS = 10;

    /** The room to wait for. It doubles for as long as that much does not help. */
    private static final long LEAST_ROOM = 1 << 20;

    private static final long MOST_ROOM = 64 << 20;

    static final class Identity implements State {
        /** To the guest and the filters, the disk of a fork or of a restored machine is the one that they had. */
        String medium = "";
    }

    private final Identity identity = new Identity();
    private final DriverContext context;
    private final GuestDisk disk;
    private volatile Medium medium;
    private final IoThread io;
    private final AtomicInteger errors = new AtomicInteger();
    private final AtomicLong roomNeeded = new AtomicLong(LEAST_ROOM);
    private SharedImage.@Nullable Action lastStep;

    DiskImage(DriverContext context, Map<String, Object> estate) {
        this.context = context;
        Arrivals.Arrived arrived = new Arrivals(context, estate).arrive();
        disk = arrived.disk();
        medium = arrived.medium();
        identity.medium = medium.id();
        lastStep = arrived.lastStep();
        io = new IoThread(context, context.above(BlockConnector.LUN, this), this::serve);
        context.info("size", () -> Sizes.format(medium.size()));
        context.info("writes", this::whereWritesGo);
    }

    @Override
    public State state() {
        return identity;
    }

    @Override
    public Medium medium() {
        return medium;
    }

    @Override
    public void submit(BlockRequest request) {
        finishArriving();
        io.submit(request);
    }

    /** After a replacement, the old code may have been the last to use the image, and must not stay loaded for that. */
    @Override
    public void restored() {
        medium = new Medium(identity.medium, medium.size(), medium.readOnly());
        finishArriving();
        orFail(() -> disk.shared.runLocked(disk.shared::followClaims));
    }

    @Override
    public void resume() {
        orFail(disk::wake);
        io.resume();
    }

    @Override
    public void suspend() {
        io.suspend();
    }

    @Override
    public void powerOff() {
        try {
            disk.flush();
        } catch (IOException | BadInputException e) {
            LOG.warn("The last writes to {} may be lost: {}", disk.shared.path(), e.getMessage(), e);
        }
    }

    @Override
    public void capture(Capture capture) {
        finishArriving();
        try {
            new Captures(disk, medium).take(capture);
        } catch (IOException | BadInputException e) {
            capture.refuse(
                    e instanceof AccessDeniedException
                            ? e.getMessage() + ": permission denied"
                            : String.valueOf(e.getMessage()));
        }
    }

    private BlockStatus serve(BlockRequest request) {
        boolean changes = request.operation() == BlockRequest.Operation.WRITE
                || request.operation() == BlockRequest.Operation.DISCARD;
        if (!medium.contains(request.offset(), request.length()) || (changes && medium.readOnly())) {
            return BlockStatus.ERROR;
        }
        try {
            disk.serve(request);
            if (changes) {
                roomNeeded.lazySet(LEAST_ROOM);
            }
            return BlockStatus.OK;
        } catch (IOException e) {
            if (request.operation() != BlockRequest.Operation.READ
                    && NoRoom.explain(e, disk.shared.path()) instanceof NoRoom full) {
                awaitRoom(full);
                return BlockStatus.AGAIN;
            }
            return failed(request, e);
        } catch (BadInputException e) {
            return failed(request, e);
        }
    }

    private void awaitRoom(NoRoom full) {
        context.pauseUntil("the host's disk is full: " + full.getMessage(), () -> {
            boolean over = full.isOver(roomNeeded.get());
            if (over) {
                roomNeeded.updateAndGet(bytes -> Math.min(2 * bytes, MOST_ROOM));
            }
            return over;
        });
    }

    private BlockStatus failed(BlockRequest request, Exception cause) {
        if (errors.get() < LOGGED_ERRORS) {
            String last = errors.incrementAndGet() == LOGGED_ERRORS ? " (further errors are not reported)" : "";
            LOG.warn(
                    "{}/{}: a {} has failed: {}{}",
                    context.machineName(),
                    context.name(),
                    request,
                    cause.getMessage(),
                    last,
                    cause);
        }
        return BlockStatus.ERROR;
    }

    /** Comes before the disk's first use, which may be by a filter that hears of a restore earlier. */
    private void finishArriving() {
        SharedImage.Action step = lastStep;
        if (step != null) {
            lastStep = null;
            orFail(step);
        }
    }

    private String whereWritesGo() {
        if (medium.readOnly()) {
            return "refused";
        }
        return disk.role == Claims.Role.WRITER ? "go to " + disk.shared.path() : "go to a temporary overlay";
    }

    private static void orFail(SharedImage.Action action) {
        try {
            action.run();
        } catch (IOException e) {
            throw new BadInputException(String.valueOf(e.getMessage()), e);
        }
    }
}
