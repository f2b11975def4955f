package org.backplane.drivers.diskfilters;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.config.Sizes;
import org.backplane.api.driver.Capture;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Occasion;
import org.backplane.block.BlockFilter;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A filter that answers writes before the medium has them. It sees to it that they reach the medium that they were meant
 * for, before a flush is answered and before the filter or the back end leaves.
 */
abstract class BufferingFilter extends BlockFilter {
    private static final Logger LOG = LoggerFactory.getLogger(BufferingFilter.class);

    final PageTable table;
    final PageBuffer buffer;
    final WriteBack writeBack;

    private final String name;

    /** The medium that the pages belong to. It stays while the drive seems empty, since a failed back end may be revived. */
    private @Nullable Medium owner;

    /** The machine is between two platforms, and it is not known that it goes on in this one. */
    private boolean migrating;

    BufferingFilter(DriverContext context, Frames frames) {
        super(context);
        name = context.machineName() + "/" + context.name();
        table = new PageTable(frames);
        buffer = new PageBuffer(table, this::send, context);
        writeBack = new WriteBack(table, this::send);
        migrating = context.arrival()
                .filter(arrival -> arrival.occasion() == Occasion.MIGRATION)
                .isPresent();
        context.info("unwritten", () -> Sizes.format(unwrittenBytes()));
    }

    /** A write has been taken in, and is about to be answered. */
    abstract void taken(BlockRequest write);

    /** Serves a request with the pages. What the medium cannot do is left for the back end to refuse. */
    final void serve(BlockRequest request) {
        Consumer<BlockStatus> done = status -> answer(request, status);
        if (!isPossible(request)) {
            pass(request);
            return;
        }
        switch (request.operation()) {
            case READ -> buffer.read(request, done);
            case WRITE -> {
                Remainder refused = buffer.take(request);
                taken(request);
                refused.send(buffer::writeThrough, done);
                writeBack.advance();
            }
            case FLUSH -> writeBack.writeAll(status -> passFlush(request, status));
            // Unwritten sectors stay: if the medium ignores the discard, older data must not come back.
            case DISCARD -> pass(request);
        }
    }

    final boolean isPossible(BlockRequest request) {
        Medium medium = medium();
        return medium != null
                && medium.contains(request.offset(), request.length())
                && !(medium.readOnly() && changesData(request));
    }

    @Override
    protected final void completed(BlockRequest request, BlockStatus status) {
        if (changesData(request)) {
            buffer.changedBelow(request);
        }
        answer(request, status);
    }

    @Override
    protected final void mediumChanged() {
        Medium medium = medium();
        buffer.forgetClean();
        if (medium != null) {
            boolean same = owner == null || owner.id().equals(medium.id());
            owner = medium;
            long lost = buffer.lose(List.copyOf(table.unwritten()), sector -> same && sector < medium.sectors());
            if (lost > 0) {
                LOG.warn("{} has lost {} bytes that were meant for a medium which has gone", name, lost);
                writeBack.failWaiting();
            }
        }
        super.mediumChanged();
    }

    @Override
    protected final void requestsLost() {
        writeBack.abandon();
        buffer.forgetClean();
    }

    @Override
    protected void resumed() {
        migrating = false;
    }

    @Override
    public void capture(Capture capture) {
        migrating |= capture.occasion() == Occasion.MIGRATION;
    }

    @Override
    public final Optional<String> handOver() {
        buffer.holdAtMost(0);
        writeAllThatCanBe();
        if (table.unwritten().isEmpty() || medium() == null) {
            return Optional.empty();
        }
        return Optional.of(unwrittenBytes() + " bytes cannot be written to the disk below it; cure that first");
    }

    @Override
    public final void powerOff() {
        if (!migrating) {
            writeAllThatCanBe();
            if (!table.unwritten().isEmpty()) {
                LOG.warn("{} has lost {} bytes that it could not write to the disk", name, unwrittenBytes());
            }
        }
    }

    /** The second sweep saves the sectors that have failed only with a bad neighbour. */
    private void writeAllThatCanBe() {
        writeBack.writeAll(_ -> writeBack.writeAll(_ -> {}));
    }

    private void passFlush(BlockRequest flush, BlockStatus written) {
        if (written == BlockStatus.OK) {
            pass(flush);
        } else {
            answer(flush, written);
        }
    }

    private long unwrittenBytes() {
        return Medium.SECTOR_SIZE
                * table.unwritten().stream()
                        .mapToLong(page -> Integer.bitCount(page.unwritten()))
                        .sum();
    }

    private static boolean changesData(BlockRequest request) {
        return request.operation() == BlockRequest.Operation.WRITE
                || request.operation() == BlockRequest.Operation.DISCARD;
    }
}
