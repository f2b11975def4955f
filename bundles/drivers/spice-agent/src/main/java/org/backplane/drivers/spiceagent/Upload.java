package org.backplane.drivers.spiceagent;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.Progress;
import org.jspecify.annotations.Nullable;

/** One file on its way: the sender's thread reads pieces of it, and the driver takes them as the guest has room. */
final class Upload {
    private static final int PIECE = 64 << 10;
    private static final int PIECES_AHEAD = 4;
    private static final int MAX_NAME = 255;
    private static final Pattern NOT_PLAIN = Pattern.compile("^\\.{0,2}\\z|[/\\\\\\p{Cc}\\p{Cs}]");

    private final Session session;
    private final String name;
    private final long size;
    private final BlockingQueue<byte[]> pieces = new ArrayBlockingQueue<>(PIECES_AHEAD);
    private final CompletableFuture<Void> accepted = new CompletableFuture<>();
    private final CompletableFuture<Void> outcome = new CompletableFuture<>();
    private long taken;

    Upload(Session session, String name, long size) {
        if (NOT_PLAIN.matcher(name).find() || name.getBytes(UTF_8).length > MAX_NAME) {
            throw new BadInputException("a dropped file's name must have 1 to " + MAX_NAME
                    + " bytes, and no slash, backslash or control character; rename the file");
        }
        if (size < 0) {
            throw new BadInputException("a dropped file's size must be known");
        }
        this.session = session;
        this.name = name;
        this.size = size;
    }

    /** For the sender's thread. An empty file takes one empty piece. */
    void feed(InputStream content, Progress progress) throws IOException, InterruptedException {
        String step = "Dropping " + name;
        try {
            await(accepted, 0);
            long start = System.nanoTime();
            long done = 0;
            do {
                progress.report(step, done, size);
                int length = (int) Math.min(PIECE, size - done);
                byte[] piece = content.readNBytes(length);
                if (piece.length < length) {
                    throw new EOFException(
                            "%s ended after %d of its %d bytes".formatted(name, done + piece.length, size));
                }
                if (!pieces.offer(piece, session.patienceNanos(), TimeUnit.NANOSECONDS)) {
                    throw session.silence();
                }
                session.wake();
                done += length;
            } while (done < size && !isOver());
            // The guest's daemon reads ahead of the program that writes the file, so the rest may take as long again.
            await(outcome, System.nanoTime() - start);
            progress.report(step, size, size);
        } finally {
            outcome.cancel(false);
            session.wake();
        }
    }

    private void await(CompletableFuture<Void> event, long extraNanos)
            throws GuestAgentException, InterruptedException {
        try {
            event.get(session.patienceNanos() + extraNanos, TimeUnit.NANOSECONDS);
        } catch (TimeoutException _) {
            throw session.silence();
        } catch (ExecutionException e) {
            throw (GuestAgentException) Objects.requireNonNull(e.getCause());
        }
    }

    /** A key file as GLib reads it, which would trim spaces. */
    byte[] description() {
        return "[vdagent-file-xfer]\nname=%s\nsize=%s\n\0"
                .formatted(name.replace(" ", "\\s"), Long.toString(size))
                .getBytes(UTF_8);
    }

    byte @Nullable [] nextPiece() {
        byte[] piece = pieces.poll();
        taken += piece == null ? 0 : piece.length;
        return piece;
    }

    void accept() {
        accepted.complete(null);
    }

    void succeed() {
        if (accepted.isDone() && taken == size) {
            outcome.complete(null);
        } else {
            refuse("its agent called it complete too early");
        }
    }

    void refuse(String reason) {
        fail(Session.refused("the guest did not take " + name + ": " + reason));
    }

    void fail(GuestAgentException cause) {
        accepted.completeExceptionally(cause);
        outcome.completeExceptionally(cause);
        // Wakes a sender that waits for room.
        pieces.clear();
    }

    boolean isOver() {
        return outcome.isDone();
    }
}
