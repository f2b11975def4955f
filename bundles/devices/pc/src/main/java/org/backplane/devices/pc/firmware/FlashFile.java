package org.backplane.devices.pc.firmware;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.Occasion;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a flash's contents in a file, which is locked against other machines. A thread writes the whole chip after each
 * change, so the CPU does not wait, and the file holds the chip as it was at one moment.
 */
final class FlashFile {
    private static final Logger LOG = LoggerFactory.getLogger(FlashFile.class);

    /** A variable is programmed byte by byte, and this lets one write take them all. */
    private static final Duration SETTLING = Duration.ofMillis(20);

    private final DeviceContext context;
    private final Flash.Chip chip;
    private final Optional<Occasion> occasion;
    private final RandomAccessFile file;
    private final Semaphore wanted = new Semaphore(0);

    /** Counts changes to the chip, inside the device's section. */
    private long version;

    private boolean asked;

    /** What the file has. Guarded by this object, like the file itself. */
    private long written;

    private boolean complained;

    FlashFile(DeviceContext context, Path path, Flash.Chip chip) {
        this.context = context;
        this.chip = chip;
        occasion = context.arrival().map(Arrival::occasion);
        file = context.hostResource("file", RandomAccessFile.class, () -> open(path));
        context.thread("writer", this::writeWhenWanted);
    }

    /** What the file holds, unless it is new. */
    synchronized Optional<byte[]> contents() {
        try {
            if (file.length() == 0) {
                return Optional.empty();
            }
            if (file.length() != chip.cells.length) {
                throw new BadInputException(
                        "'%s' has %d bytes, and this flash has %d".formatted(path(), file.length(), chip.cells.length));
            }
            byte[] contents = new byte[chip.cells.length];
            file.seek(0);
            file.readFully(contents);
            return Optional.of(contents);
        } catch (IOException e) {
            throw new BadInputException("cannot read '" + path() + "': " + e.getMessage(), e);
        }
    }

    void changed() {
        version++;
        if (!asked && !chip.detached) {
            asked = true;
            wanted.release();
        }
    }

    /** A saved machine must not undo what another has stored since. */
    void restored() {
        boolean foreign = occasion.filter(why -> why == Occasion.SAVE || why == Occasion.MIGRATION)
                .isPresent();
        if (foreign && !chip.detached && holdsSomethingElse()) {
            LOG.warn(
                    "{}: '{}' has changed since the machine was saved. It is left alone, and the machine keeps its"
                            + " EFI variables in memory",
                    context.machineName(),
                    path());
            chip.detached = true;
        }
        if (occasion.equals(Optional.of(Occasion.FORK))) {
            chip.detached = false;
        }
        if (chip.loaded) {
            changed();
        }
    }

    /** Only when the CPUs have stopped, since this waits for the host's disk. */
    void flush() {
        if (!chip.detached) {
            write(chip.cells, version);
        }
    }

    private boolean holdsSomethingElse() {
        try {
            return contents().filter(held -> !Arrays.equals(held, chip.cells)).isPresent();
        } catch (BadInputException e) {
            return true;
        }
    }

    private void writeWhenWanted() throws InterruptedException {
        wanted.acquire();
        Thread.sleep(SETTLING);
        byte[] copy = new byte[chip.cells.length];
        long copied = context.criticalSection().call(() -> {
            asked = false;
            System.arraycopy(chip.cells, 0, copy, 0, copy.length);
            return version;
        });
        write(copy, copied);
    }

    /** After a failure the next change, pause or power-off tries again. */
    private synchronized void write(byte[] cells, long newVersion) {
        if (newVersion <= written) {
            return;
        }
        try {
            // The source of a migration has the lock until it ends.
            if (occasion.equals(Optional.of(Occasion.MIGRATION)) && !lock(file, true)) {
                return;
            }
            file.seek(0);
            file.write(cells);
            file.getFD().sync();
            written = newVersion;
            complained = false;
        } catch (IOException e) {
            if (!complained) {
                LOG.warn("{}: cannot keep the flash in '{}': {}", context.machineName(), path(), e.getMessage());
            }
            complained = true;
        }
    }

    private RandomAccessFile open(Path path) throws IOException {
        Optional<Arrival> arrival = context.arrival();
        if (occasion.equals(Optional.of(Occasion.MIGRATION))) {
            return openRegular(path);
        }
        RandomAccessFile opened = occasion.equals(Optional.of(Occasion.FORK)) ? null : openLocked(path);
        if (opened == null && arrival.isPresent()) {
            opened = openLocked(arrival.get().changeToOwnPath(FlashType.FILE));
        }
        if (opened == null) {
            throw new BadInputException("'" + path + "' is in use by another machine; give this one a file of its own");
        }
        return opened;
    }

    private static @Nullable RandomAccessFile openLocked(Path path) throws IOException {
        RandomAccessFile opened = openRegular(path);
        boolean locked = false;
        try {
            locked = lock(opened, false);
            return locked ? opened : null;
        } finally {
            if (!locked) {
                opened.close();
            }
        }
    }

    private static RandomAccessFile openRegular(Path path) throws IOException {
        if (Files.exists(path) && !Files.isRegularFile(path)) {
            throw new BadInputException("'" + path + "' is not a regular file");
        }
        return new RandomAccessFile(path.toFile(), "rw");
    }

    /** @param ifHeldHere the answer if this process has the lock already */
    private static boolean lock(RandomAccessFile file, boolean ifHeldHere) throws IOException {
        try {
            return file.getChannel().tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return ifHeldHere;
        }
    }

    private Path path() {
        return context.config().get(FlashType.FILE);
    }
}
