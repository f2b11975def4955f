package org.backplane.core.migration;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import org.backplane.api.config.Addresses;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.MigrationReport;
import org.backplane.core.gate.Threads;
import org.backplane.core.machine.Departure;
import org.backplane.core.saved.StateCodec;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One attempt to send a machine away. Until the sender commits, any failure leaves the machine here. From then on only
 * the receiver's word decides where it runs, and the sender keeps it paused and asks until it has that word.
 */
public final class Sender {
    private static final Logger LOG = LoggerFactory.getLogger(Sender.class);
    private static final Duration FIRST_RETRY = Duration.ofMillis(20);
    private static final Duration LONGEST_RETRY = Duration.ofSeconds(2);

    private final Departure departure;
    private final Migration migration;
    private final String where;
    private final byte[] id = new byte[Long.BYTES];
    private final long began = System.nanoTime();
    private boolean committed;

    private Sender(Departure departure, Migration migration) {
        this.departure = departure;
        this.migration = migration;
        this.where = Addresses.format(migration.address());
        new SecureRandom().nextBytes(id);
    }

    /** See {@link org.backplane.api.machine.Machine#migrate}. */
    public static MigrationReport send(Departure departure, Migration migration, Progress progress)
            throws InterruptedException {
        Sender sender = new Sender(departure, migration);
        try {
            MigrationReport report = sender.send(progress);
            LOG.info("{} has moved to {}: {}", departure.name(), sender.where, report);
            return report;
        } catch (IOException e) {
            if (!sender.committed && Thread.interrupted()) {
                throw new InterruptedException(departure.name() + " stays here: the migration was cancelled");
            }
            throw new MachineException(
                    "%s stays here, and does not move to %s: %s"
                            .formatted(departure.name(), sender.where, Link.explain(e)),
                    e);
        } finally {
            if (!sender.committed) {
                departure.stay();
            }
        }
    }

    private MigrationReport send(Progress progress) throws IOException {
        try (Link link = Link.connect(migration.address(), migration.timeout())) {
            Greeting greeting = new Greeting(migration.secret(), link.peerCertificate());
            greeting.exchangeAsSender(link);
            offer(link);
            try (PreCopy memory = new PreCopy(departure, link, migration)) {
                memory.converge(progress);
                long stopped = System.nanoTime();
                sendTheRest(link, memory);
                long taken = commit(link, greeting);
                return new MigrationReport(
                        memory.rounds(),
                        memory.pages(),
                        link.bytesSent(),
                        Duration.ofNanos(taken - began),
                        Duration.ofNanos(taken - stopped),
                        memory.throttlePercent());
            }
        }
    }

    private void offer(Link link) throws IOException {
        int millis = Math.toIntExact(migration.timeout().toMillis());
        byte[] timeout = ByteBuffer.allocate(Integer.BYTES).putInt(millis).array();
        link.send(Message.OFFER, id, timeout, StateCodec.encode(departure.rehearse()));
        Refusal.unless(Message.READY, link);
    }

    private void sendTheRest(Link link, PreCopy memory) throws IOException {
        Departure.Frozen frozen = departure.freeze();
        memory.finish();
        byte[] wasRunning = {(byte) (frozen.wasRunning() ? 1 : 0)};
        link.send(Message.STATE, wasRunning, StateCodec.encode(frozen.state()));
        Refusal.unless(Message.READY, link);
    }

    /** Returns the time at which the receiver said that it has the machine. Its own thread is safe from interrupts. */
    private long commit(Link link, Greeting greeting) throws Refusal {
        departure.requireOn();
        committed = true;
        CompletableFuture<Long> taken = new CompletableFuture<>();
        Threads.start(departure.name() + "/hand-over", () -> settle(link, greeting, taken));
        try {
            // One timeout may go to the link that broke, and one is for asking again.
            return taken.orTimeout(2 * migration.timeout().toMillis(), TimeUnit.MILLISECONDS)
                    .join();
        } catch (CompletionException e) {
            switch (e.getCause()) {
                case Refusal refusal -> throw refusal;
                case TimeoutException _ -> throw doubt();
                case RuntimeException failure -> throw failure;
                case null, default -> throw e;
            }
        }
    }

    /** Whoever has stopped waiting for the outcome hears of it through the log. */
    private void settle(Link link, Greeting greeting, CompletableFuture<Long> outcome) {
        try {
            try {
                long taken = learnOutcome(link, greeting);
                departure.leave();
                if (!outcome.complete(taken)) {
                    LOG.warn("{} has answered at last: it has {}", where, departure.name());
                }
            } catch (Refusal refusal) {
                departure.stay();
                if (!outcome.completeExceptionally(refusal)) {
                    LOG.warn("{} has answered at last, and {} goes on here", where, departure.name());
                }
            }
        } catch (RuntimeException e) {
            if (!outcome.completeExceptionally(e)) {
                LOG.warn("{}", e.getMessage(), e);
            }
        }
    }

    private long learnOutcome(Link link, Greeting greeting) throws Refusal {
        try (link) {
            link.send(Message.COMMIT);
            return awaitTaken(link);
        } catch (Refusal e) {
            throw e;
        } catch (IOException e) {
            LOG.info("The link to {} broke in the hand-over of {}", where, departure.name(), e);
        }
        departure.doubt();
        for (long pause = FIRST_RETRY.toNanos();
                departure.isOpen();
                pause = Math.min(2 * pause, LONGEST_RETRY.toNanos())) {
            try (Link again = Link.connect(migration.address(), migration.timeout())) {
                greeting.exchangeAsSender(again);
                again.send(Message.ASK, id);
                return awaitTaken(again);
            } catch (Refusal e) {
                throw e;
            } catch (IOException e) {
                LOG.debug("Cannot ask {} about {}", where, departure.name(), e);
            }
            LockSupport.parkNanos(pause);
        }
        throw new MachineException(departure.name() + " was settled by hand, so " + where + " is asked no more");
    }

    private static long awaitTaken(Link link) throws IOException {
        Refusal.unless(Message.TAKEN, link);
        long taken = System.nanoTime();
        try {
            link.send(Message.GOODBYE);
        } catch (IOException e) {
            LOG.debug("The receiver will keep its port open", e);
        }
        return taken;
    }

    private MachineException doubt() {
        return new MachineException(("%1$s may or may not run at %2$s, which cannot be reached. It stays paused here"
                        + " until that platform answers. Or look there yourself: if it has %1$s, use vm:poweroff here, and if not,"
                        + " vm:resume --force")
                .formatted(departure.name(), where));
    }
}
