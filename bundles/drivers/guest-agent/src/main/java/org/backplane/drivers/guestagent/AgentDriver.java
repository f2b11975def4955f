package org.backplane.drivers.guestagent;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import org.backplane.api.agent.AgentConnector;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/**
 * The host's end of the QEMU Guest Agent protocol: lines of JSON, one request at a time. It keeps no state. A new instance
 * may find half a message on the way in either direction, so it starts with the handshake that discards those.
 */
final class AgentDriver implements Driver, SerialConnector {
    /** No JSON holds this byte. It resets the agent's parser, and comes before the answer to a handshake. */
    private static final byte DELIMITER = (byte) 0xff;

    /** A program's two outputs of 16 MiB, in Base64. */
    private static final int MAX_ANSWER = 44 << 20;

    private static final int MAX_HANDSHAKE = 256;

    private enum Phase {
        OUT_OF_STEP,
        HANDSHAKE,
        IN_STEP
    }

    private final Link<SerialPort> above;
    private final Task advance;
    private final TimeSync clock;
    private final Queue<Call> waiting = new ConcurrentLinkedQueue<>();
    private volatile boolean gone;

    private Phase phase = Phase.OUT_OF_STEP;
    private boolean open;
    private long run;
    private long id;
    private @Nullable Call current;
    private ByteBuffer outgoing = ByteBuffer.allocate(0);
    private ByteArrayOutputStream incoming = new ByteArrayOutputStream();

    AgentDriver(DriverContext context) {
        above = context.above(SerialConnector.LUN, this);
        advance = context.task("advance", this::advance);
        clock = new TimeSync(context);
        above.onChange(this::peerHasRoom);
        context.offer(AgentConnector.class, (machine, patience) -> new MachineAgent(machine, patience, this::post));
        context.whenGone("calls", this::failAll);
        context.info("agent", () -> !open ? "not running" : phase == Phase.IN_STEP ? "answers" : "has the port open");
    }

    @Override
    public State state() {
        return State.NONE;
    }

    @Override
    public void resume() {
        clock.suspect();
        peerHasRoom();
    }

    private void post(Call call) {
        waiting.add(call);
        var _ = call.answer().whenComplete((_, _) -> advance.schedule());
        if (gone) {
            failWaiting();
        }
        advance.schedule();
    }

    @Override
    public void peerHasRoom() {
        SerialPort port = above.peer();
        if (open != (port != null && port.isOpen())) {
            open = !open;
            run++;
            loseStep(restarted());
            clock.suspect();
        }
        if (open) {
            advance.schedule();
        }
    }

    private void advance() {
        boolean someoneGaveUp = waiting.removeIf(call -> call.answer().isDone());
        boolean stuck = current != null ? current.isUnattended() : phase == Phase.HANDSHAKE;
        if ((someoneGaveUp && stuck) || (current != null && current.answer().isDone())) {
            loseStep(Failures.unavailable("it did not answer"));
        }
        SerialPort port = above.peer();
        if (port == null || !open) {
            refuseOrphans();
            return;
        }
        if (phase == Phase.OUT_OF_STEP && (clock.isDue() || !waiting.isEmpty())) {
            beginHandshake();
        } else if (phase == Phase.IN_STEP && current == null && !outgoing.hasRemaining()) {
            beginNextCall();
        }
        if (outgoing.hasRemaining()) {
            ByteBuffer bytes = outgoing;
            int taken = port.receive(bytes.array(), bytes.arrayOffset() + bytes.position(), bytes.remaining());
            bytes.position(bytes.position() + taken);
            count(taken);
        }
    }

    /** Fails the calls whose agent has ended. The others wait for one to start. */
    private void refuseOrphans() {
        waiting.stream()
                .filter(call -> call.session().hasBegun())
                .forEach(call -> call.answer().completeExceptionally(restarted()));
    }

    /** The id is random, since the answer to an earlier instance's handshake may still be on its way. */
    private void beginHandshake() {
        phase = Phase.HANDSHAKE;
        id = ThreadLocalRandom.current().nextLong(1L << 52);
        byte[] request = Json.request("guest-sync-delimited", Json.objectOf(Map.of("id", id)), id)
                .getBytes(UTF_8);
        outgoing = ByteBuffer.allocate(1 + request.length)
                .put(DELIMITER)
                .put(request)
                .flip();
    }

    /** The clock goes first, so that a program that is started after a pause finds it right. */
    private void beginNextCall() {
        Call call = clock.isDue() ? clock.nextCall(advance) : waiting.poll();
        if (call == null) {
            // Lets go of the last request, which may be large.
            outgoing = ByteBuffer.allocate(0);
        } else if (call.session().joins(run)) {
            current = call;
            outgoing = ByteBuffer.wrap(call.encode(++id).getBytes(UTF_8));
        } else {
            call.answer().completeExceptionally(restarted());
        }
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        count(length);
        int start = offset;
        for (int at = offset; at < offset + length; at++) {
            if (data[at] == '\n' || data[at] == DELIMITER) {
                collect(data, start, at);
                endLine();
                start = at + 1;
            }
        }
        collect(data, start, offset + length);
        return length;
    }

    /** What nobody has asked for is dropped. */
    private void collect(byte[] data, int from, int to) {
        int limit = current != null ? MAX_ANSWER : phase == Phase.HANDSHAKE ? MAX_HANDSHAKE : 0;
        if (to - from <= limit - incoming.size()) {
            incoming.write(data, from, to - from);
        } else if (current != null) {
            loseStep(Failures.malformed());
        }
    }

    private void endLine() {
        if (incoming.size() == 0) {
            return;
        }
        JsonObject reply = Json.parse(incoming.toByteArray()).orElse(null);
        incoming = new ByteArrayOutputStream();
        Call call = current;
        if (call == null) {
            if (phase == Phase.HANDSHAKE && reply != null && isCurrentId(reply.get("return"))) {
                phase = Phase.IN_STEP;
                advance.schedule();
            }
        } else if (reply == null) {
            loseStep(Failures.malformed());
        } else if (isCurrentId(reply.get("id"))) {
            current = null;
            call.answerWith(reply);
        } else if (!reply.has("id")) {
            // The agent could not parse the request, and may complain of each further piece of it.
            call.answerWith(reply.has("error") ? reply : new JsonObject());
            loseStep(Failures.malformed());
        }
    }

    private boolean isCurrentId(@Nullable JsonElement value) {
        return Json.findNumber(value).equals(OptionalLong.of(id));
    }

    private void count(int bytes) {
        if (current != null) {
            current.traffic().addAndGet(bytes);
            waiting.forEach(call -> call.traffic().addAndGet(bytes));
        }
    }

    private void loseStep(GuestAgentException cause) {
        Call call = current;
        current = null;
        phase = Phase.OUT_OF_STEP;
        outgoing = ByteBuffer.allocate(0);
        incoming = new ByteArrayOutputStream();
        if (call != null) {
            call.answer().completeExceptionally(cause);
        }
    }

    private void failAll() {
        gone = true;
        if (current != null && !clock.owns(current)) {
            current.answer().completeExceptionally(cutOff());
        }
        failWaiting();
    }

    private void failWaiting() {
        for (Call call = waiting.poll(); call != null; call = waiting.poll()) {
            call.answer().completeExceptionally(cutOff());
        }
    }

    private static GuestAgentException restarted() {
        return Failures.unavailable("the guest agent ended, or its guest rebooted, in the middle of the call");
    }

    private static GuestAgentException cutOff() {
        return Failures.unavailable(
                "the machine ended, was reverted or got another guest-agent driver in the middle of the call");
    }
}
