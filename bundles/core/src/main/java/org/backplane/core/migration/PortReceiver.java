package org.backplane.core.migration;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.backplane.api.config.Addresses;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.backplane.core.gate.Waiting;
import org.backplane.core.machine.Platform;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves attempts, one at a time, until one brings a machine. A receiver is never in doubt: it takes the machine if the
 * commit reaches it, and gives it up if the link ends first, or the sender asks first. Either is final.
 */
public final class PortReceiver implements Receiver {
    private static final Logger LOG = LoggerFactory.getLogger(PortReceiver.class);

    /** How long we wait for what normally takes one round trip. */
    private static final Duration MOMENT = Duration.ofSeconds(1);

    private record Visit(long id, Link link) {}

    private final Platform platform;
    private final Optional<String> name;
    private final Doorway doorway;
    private final Semaphore turn = new Semaphore(1);
    private final CompletableFuture<Machine> arrival = new CompletableFuture<>();

    // This object's lock guards these three, and is held while a machine is taken.
    private @Nullable Visit mayCommit;
    private @Nullable Visit taken;
    private boolean closed;

    private PortReceiver(Platform platform, Reception reception) {
        this.platform = platform;
        this.name = reception.name();
        this.doorway = new Doorway(reception, this::serve);
    }

    /** See {@link org.backplane.api.machine.Machines#receive}. */
    public static PortReceiver open(Platform platform, Reception reception) {
        PortReceiver receiver = new PortReceiver(platform, reception);
        receiver.doorway.open();
        return receiver;
    }

    @Override
    public InetSocketAddress address() {
        return doorway.address();
    }

    @Override
    public Machine await() throws InterruptedException {
        try {
            return arrival.get();
        } catch (ExecutionException e) {
            throw new MachineException("the wait for a machine was ended", e);
        }
    }

    public boolean isWaiting() {
        return !arrival.isDone();
    }

    @Override
    public void close() {
        Visit underWay;
        synchronized (this) {
            if (closed || taken != null) {
                return;
            }
            closed = true;
            underWay = mayCommit;
            mayCommit = null;
        }
        // A sender that is about to commit gets a refusal, where a dead link would leave it in doubt.
        if (underWay != null && !passTurn()) {
            underWay.link().close();
            passTurn();
        }
        doorway.close();
        arrival.completeExceptionally(new MachineException("the receiver is closed"));
    }

    private void serve(Link link) {
        try {
            Frame first = link.receive(Message.OFFER, Message.ASK);
            Visit visit = new Visit(first.fields().getLong(), link);
            if (first.message() == Message.ASK) {
                answer(visit);
            } else {
                consider(visit, first);
            }
        } catch (IOException e) {
            LOG.debug("The link to {} has ended", link.peer(), e);
        }
    }

    private void consider(Visit visit, Frame offer) throws IOException {
        Link link = visit.link();
        Machine machine;
        try {
            machine = receive(visit, offer);
        } catch (IOException | RuntimeException e) {
            String reason = e instanceof IOException broken
                    ? Link.explain(broken)
                    : Frame.printable(Objects.requireNonNullElseGet(e.getMessage(), e::toString));
            LOG.warn("no machine has come from {}: {}", Addresses.format(link.peer()), reason, e);
            refuse(link, reason);
            return;
        }
        var _ = machine.ending().thenRun(doorway::close);
        // After the goodbye, if it comes, so that whoever waits finds the port free.
        var _ = arrival.completeOnTimeout(machine, MOMENT.toMillis(), TimeUnit.MILLISECONDS);
        try {
            confirm(link);
        } finally {
            arrival.complete(machine);
        }
    }

    private Machine receive(Visit visit, Frame offer) throws IOException {
        if (!takeTurn()) {
            throw new MachineException("another machine is on its way here");
        }
        try {
            begin(visit);
            try (Attempt attempt = new Attempt(platform, name, visit.link(), offer)) {
                attempt.receive();
                return take(visit, attempt);
            }
        } finally {
            turn.release();
        }
    }

    private synchronized void begin(Visit visit) {
        if (closed || taken != null) {
            throw new MachineException("it waits for no more machines");
        }
        mayCommit = visit;
    }

    private synchronized Machine take(Visit visit, Attempt attempt) {
        if (!visit.equals(mayCommit)) {
            throw new MachineException(closed ? "it waits for no more machines" : "the commit came too late");
        }
        // What a failed attempt holds must be gone before anyone can hear that it has failed.
        try (attempt) {
            Machine machine = attempt.take();
            taken = visit;
            return machine;
        }
    }

    private void answer(Visit question) throws IOException {
        if (settle(question.id())) {
            confirm(question.link());
        } else {
            refuse(question.link(), "the link broke before the hand-over");
        }
    }

    /** Whether the attempt has brought a machine. If it has not, it never will, even if its commit is on the way. */
    private synchronized boolean settle(long id) {
        if (mayCommit != null && mayCommit.id() == id) {
            mayCommit.link().close();
            mayCommit = null;
        }
        return taken != null && taken.id() == id;
    }

    private void confirm(Link link) throws IOException {
        link.send(Message.TAKEN);
        link.receive(Message.GOODBYE);
        doorway.close();
    }

    private static void refuse(Link link, String reason) throws IOException {
        byte[] text = reason.getBytes(UTF_8);
        link.send(Message.REFUSED, Arrays.copyOf(text, Math.min(text.length, Message.REFUSED.longest)));
        link.drain();
    }

    private boolean takeTurn() {
        return Waiting.upTo(MOMENT, nanos -> turn.tryAcquire(nanos, TimeUnit.NANOSECONDS));
    }

    /** Waits a moment for the attempt under way to end, and says whether it has. */
    private boolean passTurn() {
        boolean free = takeTurn();
        if (free) {
            turn.release();
        }
        return free;
    }
}
