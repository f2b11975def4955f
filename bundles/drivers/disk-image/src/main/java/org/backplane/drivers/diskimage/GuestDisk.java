package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.UUID;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.config.BadInputException;
import org.backplane.drivers.diskimage.Claims.Role;

/** The disk that one instance of the driver serves, and its claim on the image. Any thread may use it. */
final class GuestDisk implements AutoCloseable {
    private static final int GATHERED_BYTES = 1 << 20;

    final SharedImage shared;
    final String seat;
    final Role role;
    private final String claim = UUID.randomUUID().toString();

    /** Call with the image's lock. The claim has no effect until the image follows its claims. */
    GuestDisk(SharedImage shared, String seat, Role role) {
        this.shared = shared;
        this.seat = seat;
        this.role = role;
        shared.claims.add(claim, seat, role);
    }

    void serve(BlockRequest request) throws IOException {
        shared.runLocked(() -> {
            switch (request.operation()) {
                case READ, WRITE -> transfer(request);
                case FLUSH -> flush();
                case DISCARD -> {
                    if (role == Role.WRITER) {
                        wake();
                        shared.open().discard(request.offset(), request.length());
                    }
                }
            }
        });
    }

    /** An overlay does not outlive the process, so it has nothing to make durable. */
    void flush() throws IOException {
        shared.runLocked(() -> {
            if (role == Role.WRITER && shared.claims.expectedBy(seat) == null) {
                shared.open().flush();
            }
        });
    }

    /** Closes the image for another platform, and returns the digest of its stamp. */
    long sleep() throws IOException {
        return shared.locked(() -> {
            Long expected = shared.claims.expectedBy(seat);
            if (expected != null) {
                return expected;
            }
            OpenImage open = shared.open();
            open.flush();
            shared.claims.sleep(seat, open.stamp().digest());
            shared.followClaims();
            long digest = Stamp.of(open.files()).digest();
            shared.claims.sleep(seat, digest);
            return digest;
        });
    }

    /** Takes the image after a migration, whether it has come here or stayed. It must be as the sender left it. */
    void wake() throws IOException {
        shared.runLocked(() -> {
            Long expected = shared.claims.expectedBy(seat);
            if (expected == null) {
                return;
            }
            requireNoOtherWriter(shared, seat);
            shared.claims.wake(seat);
            try {
                shared.followClaims();
                if (shared.open().stamp().digest() != expected) {
                    throw notTheSenders(shared.path());
                }
            } catch (IOException | BadInputException e) {
                shared.claims.sleep(seat, expected);
                shared.followClaims();
                throw e;
            }
        });
    }

    static IOException notTheSenders(Path image) {
        return new IOException(
                image + " is not the file that the machine had before its migration, or has been changed");
    }

    static void requireNoOtherWriter(SharedImage shared, String seat) {
        shared.claims.writers().stream()
                .filter(other -> !other.equals(seat))
                .findFirst()
                .ifPresent(other -> {
                    throw new BadInputException(
                            shared.path() + " is locked: it is in use by " + other + "; stop that first");
                });
    }

    @Override
    public void close() {
        shared.release(claim);
    }

    /** Buffers need not hold whole sectors, so several pass through one. */
    private void transfer(BlockRequest request) throws IOException {
        wake();
        boolean reading = request.operation() == BlockRequest.Operation.READ;
        if (request.buffers().size() == 1) {
            transfer(reading, request.offset(), request.buffers().getFirst());
            return;
        }
        for (long done = 0; done < request.length(); done += GATHERED_BYTES) {
            MemorySegment piece =
                    MemorySegment.ofArray(new byte[(int) Math.min(GATHERED_BYTES, request.length() - done)]);
            if (!reading) {
                request.copyTo(done, piece);
            }
            transfer(reading, request.offset() + done, piece);
            if (reading) {
                request.copyFrom(done, piece);
            }
        }
    }

    private void transfer(boolean reading, long offset, MemorySegment data) throws IOException {
        if (role == Role.WRITER && reading) {
            shared.open().read(offset, data);
        } else if (role == Role.WRITER) {
            shared.open().write(offset, data);
        } else if (reading) {
            Blocks.forEachPart(offset, data, (block, start, part) -> shared.read(seat, block, start, part));
        } else {
            Blocks.forEachPart(
                    offset,
                    data,
                    (block, start, part) ->
                            shared.overlays.write(seat, block, start, part, whole -> shared.readBlock(seat, whole)));
        }
    }
}
