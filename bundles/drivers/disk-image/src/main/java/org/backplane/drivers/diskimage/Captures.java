package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import org.backplane.api.block.Medium;
import org.backplane.api.config.BadInputException;
import org.backplane.api.driver.Capture;
import org.backplane.api.driver.DriverType;
import org.backplane.drivers.diskimage.Claims.Role;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a disk leaves for each kind of capture. {@link Arrivals} builds disks from it. */
final class Captures {
    private static final Logger LOG = LoggerFactory.getLogger(Captures.class);

    private final GuestDisk disk;
    private final SharedImage shared;
    private final Medium medium;

    Captures(GuestDisk disk, Medium medium) {
        this.disk = disk;
        this.shared = disk.shared;
        this.medium = medium;
    }

    /** See {@link DriverType#release}. */
    static void release(Map<String, Object> estate, Reference reference) {
        if (!reference.has(Reference.IMAGE)) {
            return;
        }
        SharedImage.find(estate, reference.get(Reference.IMAGE, String.class)).ifPresent(shared -> {
            if (reference.has(Reference.OVERLAY)) {
                shared.release(reference.get(Reference.OVERLAY, String.class));
            } else {
                unmark(shared, reference.get(Reference.MARK, Long.class));
            }
        });
    }

    void take(Capture capture) throws IOException {
        Reference reference = Reference.of(medium.size());
        capture.keep(shared.locked(() -> switch (capture.occasion()) {
                    case FORK, SNAPSHOT -> freeze(reference);
                    case SAVE -> save(reference, capture);
                    case MIGRATION -> handOver(reference);
                })
                .fields());
    }

    private Reference freeze(Reference reference) throws IOException {
        disk.wake();
        return reference
                .with(Reference.IMAGE, shared.key())
                .with(Reference.OVERLAY, shared.freeze(disk.seat, disk.role));
    }

    /** A saved disk is the image at some moment, under the blocks of the machine's own overlay if it has one. */
    private Reference save(Reference reference, Capture capture) throws IOException {
        disk.wake();
        if (disk.role == Role.WRITER) {
            return withNewMark(reference);
        }
        Reference base = baseOfOverlay(reference);
        long[] blocks = shared.overlays.blocksOf(disk.seat);
        capture.attach(new StoredOverlay(shared, shared.freeze(disk.seat, disk.role), blocks));
        return base.with(Reference.BLOCKS, (long) blocks.length);
    }

    private Reference baseOfOverlay(Reference reference) throws IOException {
        OptionalLong mark = shared.overlays.markOf(disk.seat);
        if (mark.isPresent()) {
            shared.open().saves().requireOffered(mark.getAsLong());
            return reference.with(Reference.MARK, mark.getAsLong());
        }
        if (!shared.claims.writers().isEmpty()) {
            return withNewMark(reference);
        }
        if (shared.hadWriter.get()) {
            // A fork has outlived the image's machine, and a restore of that one would change the image under this
            // save.
            try (GuestDisk _ = new GuestDisk(shared, "a save", Role.WRITER)) {
                shared.followClaims();
                return withNewMark(reference);
            } catch (BadInputException e) {
                LOG.info("A save will last only until {} is written", shared.path(), e);
            }
        }
        return reference.with(Reference.STAMP, shared.open().stamp().digest());
    }

    private Reference withNewMark(Reference reference) throws IOException {
        return reference.with(Reference.MARK, shared.open().mark()).with(Reference.IMAGE, shared.key());
    }

    private Reference handOver(Reference reference) throws IOException {
        if (disk.role == Role.VIEWER) {
            if (!medium.readOnly()
                    || shared.overlays.blocksOf(disk.seat).length > 0
                    || shared.overlays.markOf(disk.seat).isPresent()) {
                throw new IOException("its disk is a temporary overlay on " + shared.path()
                        + ", which no other platform can reach; use vm:save and --restore");
            }
            return reference.with(Reference.STAMP, shared.open().stamp().digest());
        }
        Set<String> viewers = shared.claims.seats(Role.VIEWER);
        if (!viewers.isEmpty()) {
            throw new IOException(
                    shared.path() + " is still needed here by " + String.join(", ", viewers) + "; stop that first");
        }
        return reference
                .with(Reference.STAMP, disk.sleep())
                .with(Reference.UNRELATED_TO_SAVES, shared.unrelatedToSaves.get());
    }

    private static void unmark(SharedImage shared, long mark) {
        try {
            shared.runLocked(() -> shared.open().saves().unmark(mark));
        } catch (IOException e) {
            LOG.info("A failed save has left its mark beside {}", shared.path(), e);
        }
    }
}
