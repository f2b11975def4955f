package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.UUID;
import org.backplane.api.block.Medium;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.Occasion;
import org.backplane.drivers.diskimage.Claims.Role;
import org.backplane.image.Formats;
import org.backplane.image.host.Access;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives a new instance its disk: the image as it is, or as one of the {@link Captures} left it. */
final class Arrivals {
    /**
     * What an instance starts with.
     *
     * @param lastStep what must wait until every device of the machine has been built, since it cannot be undone
     */
    record Arrived(GuestDisk disk, Medium medium, SharedImage.Action lastStep) implements AutoCloseable {
        @Override
        public void close() {
            disk.close();
        }
    }

    @FunctionalInterface
    private interface SetUp {
        /** Returns the last step. */
        SharedImage.Action run(GuestDisk disk) throws IOException;
    }

    private static final SharedImage.Action NOTHING = () -> {};
    private static final Logger LOG = LoggerFactory.getLogger(Arrivals.class);

    private final DriverContext context;
    private final Map<String, Object> estate;
    private final String seat;

    /** The key of the image, for new code: by then the file's name may lead elsewhere. */
    private final StringWriter keptKey;

    Arrivals(DriverContext context, Map<String, Object> estate) {
        this.context = context;
        this.estate = estate;
        seat = context.machineName() + "/" + context.name();
        keptKey = context.hostResource("image's key", StringWriter.class, StringWriter::new);
    }

    /**
     * Each instance has a claim of its own, which the core closes after a successor has made its own. So the name of the
     * resource is one that no successor asks for.
     */
    Arrived arrive() {
        Arrived arrived = context.hostResource("claim " + UUID.randomUUID(), Arrived.class, () -> {
            try {
                return context.arrival().isPresent()
                        ? fromCapture(context.arrival().get())
                        : asItIs();
            } catch (IOException e) {
                throw new BadInputException(String.valueOf(e.getMessage()), e);
            }
        });
        keptKey.getBuffer()
                .replace(0, keptKey.getBuffer().length(), arrived.disk().shared.key());
        return arrived;
    }

    private Arrived asItIs() throws IOException {
        boolean newCode = !keptKey.toString().isEmpty();
        return claim(newCode ? keptKey.toString() : keyOfFile(), null, disk -> {
            SharedImage shared = disk.shared;
            if (!newCode) {
                GuestDisk.requireNoOtherWriter(shared, seat);
                boolean rebuilt = shared.refresh();
                if (disk.role == Role.VIEWER && (rebuilt || !shared.overlays.exists(seat))) {
                    shared.overlays.create(seat, OptionalLong.empty());
                }
                if (disk.role == Role.WRITER && shared.claims.count(seat, Role.WRITER) == 1) {
                    shared.unrelatedToSaves.set(true);
                }
            }
            shared.followClaims();
            // A writer that is being replaced goes on for a moment, and all that it writes belongs to the new disk.
            boolean followsWriter = !newCode && disk.role == Role.VIEWER && shared.claims.count(seat, Role.WRITER) > 0;
            return followsWriter
                    ? () -> shared.runLocked(() -> shared.overlays.create(seat, OptionalLong.empty()))
                    : NOTHING;
        });
    }

    private Arrived fromCapture(Arrival arrival) throws IOException {
        Reference reference = Reference.read(arrival.reference());
        if (arrival.occasion() == Occasion.FORK && settings().role() == Role.WRITER) {
            arrival.changeSetting(Settings.TEMPORARY, "on");
        }
        return switch (arrival.occasion()) {
            case FORK, SNAPSHOT ->
                claim(reference.get(Reference.IMAGE, String.class), reference, disk -> thaw(disk, reference));
            case SAVE -> restore(arrival, reference);
            case MIGRATION -> claim(keyOfFile(), reference, disk -> receive(disk, reference));
        };
    }

    /** If a revert fails half-way, the core reverts to the moment before it, whose overlay has got all that was changed. */
    private SharedImage.Action thaw(GuestDisk disk, Reference reference) throws IOException {
        SharedImage shared = disk.shared;
        String frozen = reference.get(Reference.OVERLAY, String.class);
        if (disk.role == Role.VIEWER) {
            shared.overlays.copy(frozen, seat);
            shared.followClaims();
            return NOTHING;
        }
        GuestDisk.requireNoOtherWriter(shared, seat);
        shared.followClaims();
        long[] blocks = shared.overlays.blocksOf(frozen);
        for (long block : blocks) {
            shared.open().putBack(block, shared.readBlock(frozen, block));
        }
        if (blocks.length > 0) {
            disk.flush();
        }
        // Until every disk has been reverted these copies stay, so that going back needs no room on the host.
        return () ->
                shared.runLocked(() -> Arrays.stream(blocks).forEach(block -> shared.overlays.forget(frozen, block)));
    }

    private Arrived restore(Arrival arrival, Reference reference) throws IOException {
        if (settings().role() == Role.VIEWER) {
            return restoreAsOverlay(arrival, reference, "that disk is temporary");
        }
        try {
            return claim(
                    keyOfFile(), reference, disk -> restoreInPlace(disk, reference.get(Reference.MARK, Long.class)));
        } catch (BadInputException notToBeHad) {
            LOG.info("{} cannot write to its image", seat, notToBeHad);
            arrival.changeSetting(Settings.TEMPORARY, "on");
            return restoreAsOverlay(arrival, reference, "the image is in use or read-only");
        }
    }

    private Arrived restoreAsOverlay(Arrival arrival, Reference reference, String why) throws IOException {
        return claim(keyOfFile(), reference, disk -> {
            loadOverlay(disk.shared, reference, arrival.attachment());
            return settings().readOnly()
                    ? NOTHING
                    : () -> LOG.warn(
                            "{} does not write to {}, and its writes end with it: {}",
                            context.machineName(),
                            disk.shared.path(),
                            why);
        });
    }

    private SharedImage.Action restoreInPlace(GuestDisk disk, long mark) throws IOException {
        SharedImage shared = disk.shared;
        GuestDisk.requireNoOtherWriter(shared, seat);
        shared.followClaims();
        shared.open().saves().requireOffered(mark);
        long[] blocks = shared.open().saves().blocksSince(mark);
        shared.unrelatedToSaves.set(false);
        return () -> shared.runLocked(() -> {
            OpenImage open = shared.open();
            long undone = 0;
            for (long block : blocks) {
                if (open.putBack(block, Objects.requireNonNull(open.saves().read(mark, block)))) {
                    undone += Blocks.SIZE;
                }
            }
            open.flush();
            LOG.warn(
                    "{} writes to {}{}",
                    context.machineName(),
                    shared.path(),
                    undone == 0 ? "" : ", where " + Sizes.format(undone) + " written since the save have been undone");
        });
    }

    private void loadOverlay(SharedImage shared, Reference reference, InputStream blocks) throws IOException {
        shared.overlays.create(seat, reference.mark());
        shared.followClaims();
        if (reference.mark().isPresent()) {
            Saves saves = shared.open().saves();
            if (shared.open().access() == Access.PEEK) {
                saves.catchUp();
            }
            saves.requireOffered(reference.mark().getAsLong());
            saves.blocksSince(reference.mark().getAsLong());
        } else if (shared.open().stamp().digest() != reference.get(Reference.STAMP, Long.class)) {
            throw Saves.changed(shared.path());
        }
        StoredOverlay.load(
                blocks,
                reference.has(Reference.BLOCKS) ? reference.get(Reference.BLOCKS, Long.class) : 0,
                shared,
                seat);
    }

    /** The sender may still be writing, or may have to again, so a writer opens nothing until it resumes. */
    private SharedImage.Action receive(GuestDisk disk, Reference reference) throws IOException {
        SharedImage shared = disk.shared;
        long digest = reference.get(Reference.STAMP, Long.class);
        if (disk.role == Role.WRITER) {
            shared.claims.sleep(seat, digest);
            shared.unrelatedToSaves.set(reference.get(Reference.UNRELATED_TO_SAVES, Boolean.class));
            return NOTHING;
        }
        shared.overlays.create(seat, OptionalLong.empty());
        shared.followClaims();
        if (shared.open().stamp().digest() != digest) {
            throw GuestDisk.notTheSenders(shared.path());
        }
        return NOTHING;
    }

    private Arrived claim(String key, @Nullable Reference reference, SetUp setUp) throws IOException {
        Settings settings = settings();
        return SharedImage.claim(estate, key, settings, shared -> () -> {
            if (settings.role() == Role.WRITER
                    && (reference == null || !reference.has(Reference.STAMP))
                    && shared.claims.expectedBy(seat) == null) {
                GuestDisk.requireNoOtherWriter(shared, seat);
            }
            GuestDisk disk = new GuestDisk(shared, seat, settings.role());
            try {
                SharedImage.Action lastStep = setUp.run(disk);
                Medium medium = mediumOf(disk, settings, reference);
                shared.hadWriter.compareAndSet(false, disk.role == Role.WRITER);
                return new Arrived(disk, medium, lastStep);
            } catch (IOException | RuntimeException e) {
                disk.close();
                throw e;
            }
        });
    }

    private Medium mediumOf(GuestDisk disk, Settings settings, @Nullable Reference reference) throws IOException {
        SharedImage shared = disk.shared;
        if (shared.claims.expectedBy(seat) == null) {
            OpenImage open = shared.open();
            if (settings.format() != null
                    && !Formats.named(settings.format()).name().equals(open.format())) {
                throw new BadInputException(shared.path() + " is in use as a " + open.format() + " image");
            }
            if (reference != null && reference.size() != open.size()) {
                throw new IOException(shared.path() + " no longer has the size that the machine knows");
            }
            shared.size.set(open.size());
        } else if (reference != null) {
            shared.size.set(reference.size());
        }
        String id = shared.key() + " " + shared.rebuilds.get() + (settings.temporary() ? " temporary" : "");
        return new Medium(id, shared.size.get(), settings.readOnly());
    }

    private Settings settings() {
        return Settings.of(context.config());
    }

    private String keyOfFile() throws IOException {
        return SharedImage.keyOf(settings().file());
    }
}
