package org.backplane.drivers.spiceagent;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.config.Sizes;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.Sharing;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/**
 * One clipboard for both sides. The side that copies only says so, with a grab, and the other asks for the data when it
 * wants them. X's other selections, such as the text that is merely marked, stay in the guest.
 */
final class SharedClipboard implements Clipboard {
    private static final int MAX_WAITING = 16;

    static final class Board implements State {
        Sharing mode = Sharing.DISABLED;

        /** That of the next grab by either side. Of two grabs that cross, the host's wins. */
        int serial;

        /** A bit for each type that the guest's last grab named. */
        int guestTypes;

        int hostType = Protocol.CLIPBOARD_NONE;
        byte[] hostData = {};

        /** Requests of ours. Answers come in order, and name no request. */
        int unanswered;

        @Override
        public void validate() {
            if (mode == null || hostData == null) {
                throw new IllegalArgumentException("the clipboard's mode or data is missing");
            }
            State.requireRange("hostType", hostType, Protocol.CLIPBOARD_NONE, Protocol.CLIPBOARD_IMAGE_PNG);
            State.requireRange("the clipboard's size", hostData.length, 0, MAX_SIZE);
            State.requireRange("unanswered", unanswered, 0, Integer.MAX_VALUE - 1);
        }
    }

    /** A write if it has data, and else a read. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Call(int type, byte @Nullable [] data, CompletableFuture<Optional<byte[]>> result) {
        void fail(GuestAgentException cause) {
            result.completeExceptionally(cause);
        }
    }

    private final Session session;
    private final Board board;
    private final Deque<Call> waiting = new ArrayDeque<>();
    private @Nullable Call current;
    private long stamp;

    SharedClipboard(Session session, Board board) {
        this.session = session;
        this.board = board;
    }

    @Override
    public Sharing mode() {
        return board.mode;
    }

    @Override
    public void setMode(Sharing mode) {
        board.mode = mode;
        if (!mode.toGuest() && board.hostType != Protocol.CLIPBOARD_NONE) {
            forgetHostData();
            if (session.isReady()) {
                session.send(Protocol.CLIPBOARD_RELEASE, head(Protocol.SELECTION_CLIPBOARD));
            }
        }
        waiting.forEach(this::enforceMode);
        waiting.removeIf(call -> call.result().isDone());
    }

    @Override
    public long stamp() {
        return board.mode.toHost() && board.guestTypes != 0 ? stamp : 0;
    }

    @Override
    public Set<Format> formats() {
        int types = board.mode.toHost() ? board.guestTypes | (1 << board.hostType) : 0;
        return Stream.of(Format.values())
                .filter(format -> (types & (1 << typeOf(format))) != 0)
                .collect(Collectors.toUnmodifiableSet());
    }

    @Override
    public CompletableFuture<Optional<byte[]>> read(Format format) {
        return post(new Call(typeOf(format), null, new CompletableFuture<>()));
    }

    @Override
    public CompletableFuture<Void> write(Format format, byte[] data) {
        if (data.length > MAX_SIZE) {
            return CompletableFuture.failedFuture(tooLarge());
        }
        return post(new Call(typeOf(format), data.clone(), new CompletableFuture<>()))
                .thenAccept(_ -> {});
    }

    private CompletableFuture<Optional<byte[]>> post(Call call) {
        if (enforceMode(call)) {
            if (waiting.size() == MAX_WAITING) {
                waiting.remove().fail(Session.unavailable("too many calls wait for the SPICE agent"));
            }
            waiting.add(call);
            session.wake();
        }
        return call.result()
                .orTimeout(session.patienceNanos(), TimeUnit.NANOSECONDS)
                .handleAsync(
                        (data, failure) -> {
                            if (failure instanceof TimeoutException) {
                                session.wake();
                                throw new CompletionException(session.silence());
                            } else if (failure != null) {
                                throw new CompletionException(failure);
                            }
                            return data;
                        },
                        Thread::startVirtualThread);
    }

    private boolean enforceMode(Call call) {
        boolean reads = call.data() == null;
        if (reads ? board.mode.toHost() : board.mode.toGuest()) {
            return true;
        }
        call.fail(Session.refused(
                "the clipboard's mode is %s, so the host cannot %s it; to change that: guest:clipboard %s mode bidirectional"
                        .formatted(board.mode, reads ? "read" : "write", session.machineName())));
        return false;
    }

    /** Nothing confirms a grab, so a write goes on to ask for no type: the answer comes once the grab has taken effect. */
    void advance() {
        waiting.removeIf(call -> call.result().isDone());
        if (current != null && current.result().isDone()) {
            // Its answer may never come, and must not be waited for in place of the next one.
            current = null;
            board.unanswered = 0;
        }
        if (current != null || !session.isReady() || waiting.isEmpty()) {
            return;
        }
        Call call = waiting.remove();
        if (!session.has(Protocol.CAP_CLIPBOARD_BY_DEMAND)) {
            call.fail(Session.refused("the guest's SPICE agent does not share its clipboard"));
            session.wake();
            return;
        }
        byte[] data = call.data();
        if (data != null) {
            board.hostType = call.type();
            board.hostData = data;
            grab();
        }
        current = call;
        board.unanswered++;
        int wanted = data == null ? call.type() : Protocol.CLIPBOARD_NONE;
        session.send(Protocol.CLIPBOARD_REQUEST, head(Protocol.SELECTION_CLIPBOARD, wanted));
    }

    private void grab() {
        board.guestTypes = 0;
        session.send(
                Protocol.CLIPBOARD_GRAB,
                session.has(Protocol.CAP_CLIPBOARD_GRAB_SERIAL)
                        ? head(Protocol.SELECTION_CLIPBOARD, board.serial++, board.hostType)
                        : head(Protocol.SELECTION_CLIPBOARD, board.hostType));
    }

    void grabbed(ByteBuffer body) {
        if (selection(body) != Protocol.SELECTION_CLIPBOARD) {
            return;
        }
        if (session.has(Protocol.CAP_CLIPBOARD_GRAB_SERIAL)) {
            int serial = body.getInt();
            if (serial - board.serial < 0) {
                return;
            }
            board.serial = serial + 1;
        }
        forgetHostData();
        board.guestTypes = 0;
        while (body.remaining() >= Integer.BYTES) {
            int type = body.getInt();
            if (type == Protocol.CLIPBOARD_UTF8_TEXT || type == Protocol.CLIPBOARD_IMAGE_PNG) {
                board.guestTypes |= 1 << type;
            }
        }
        renewStamp();
    }

    void released(ByteBuffer body) {
        if (selection(body) == Protocol.SELECTION_CLIPBOARD) {
            board.guestTypes = 0;
        }
    }

    /** Every request is answered, since a program in the guest waits for it. */
    void requested(ByteBuffer body) {
        int selection = selection(body);
        int type = body.getInt();
        if (selection == Protocol.SELECTION_CLIPBOARD && type == board.hostType && board.mode.toGuest()) {
            session.send(Protocol.CLIPBOARD, head(selection, type), changeLineEnds(type, board.hostData, "\r\n"));
        } else {
            session.send(Protocol.CLIPBOARD, head(selection, Protocol.CLIPBOARD_NONE));
        }
    }

    void answered(ByteBuffer body, boolean whole) {
        int selection = selection(body);
        int type = body.getInt();
        if (selection != Protocol.SELECTION_CLIPBOARD || board.unanswered == 0) {
            return;
        }
        Call call = current;
        if (--board.unanswered > 0 || call == null) {
            return;
        }
        current = null;
        session.wake();
        if (!enforceMode(call)) {
            return;
        }
        if (call.data() != null || type != call.type()) {
            call.result()
                    .complete(Optional.of(board.hostData)
                            .filter(_ -> call.data() == null && call.type() == board.hostType)
                            .map(byte[]::clone));
        } else if (!whole || body.remaining() > MAX_SIZE) {
            call.fail(tooLarge());
        } else {
            byte[] data = new byte[body.remaining()];
            body.get(data);
            call.result().complete(Optional.of(changeLineEnds(type, data, "\n")));
        }
    }

    void agentCame() {
        if (board.hostType != Protocol.CLIPBOARD_NONE) {
            grab();
        }
    }

    void agentLeft() {
        board.serial = 0;
        board.guestTypes = 0;
        board.unanswered = 0;
        if (current != null) {
            current.fail(Session.restarted());
            current = null;
        }
    }

    /** A viewer may have seen another instance's clipboard. */
    void restored() {
        renewStamp();
    }

    void close() {
        Stream.concat(Stream.ofNullable(current), waiting.stream()).forEach(call -> call.fail(Session.cutOff()));
    }

    private void renewStamp() {
        // Random, so that no two instances agree, and small enough for a JavaScript number.
        stamp = ThreadLocalRandom.current().nextLong(1, 1L << 52);
    }

    private void forgetHostData() {
        board.hostType = Protocol.CLIPBOARD_NONE;
        board.hostData = new byte[0];
    }

    /** Linux's agent cuts the padding off some releases. */
    private int selection(ByteBuffer body) {
        if (!session.has(Protocol.CAP_CLIPBOARD_SELECTION)) {
            return Protocol.SELECTION_CLIPBOARD;
        }
        int selection = Byte.toUnsignedInt(body.get());
        body.position(Math.min(Integer.BYTES, body.limit()));
        return selection;
    }

    private byte[] head(int selection, int... words) {
        IntStream start = session.has(Protocol.CAP_CLIPBOARD_SELECTION) ? IntStream.of(selection) : IntStream.empty();
        return Protocol.words(IntStream.concat(start, IntStream.of(words)).toArray());
    }

    private byte[] changeLineEnds(int type, byte[] data, String lineEnd) {
        if (type != Protocol.CLIPBOARD_UTF8_TEXT || !session.has(Protocol.CAP_GUEST_LINEEND_CRLF)) {
            return data;
        }
        return new String(data, StandardCharsets.ISO_8859_1)
                .replace("\r\n", "\n")
                .replace("\n", lineEnd)
                .getBytes(StandardCharsets.ISO_8859_1);
    }

    private static int typeOf(Format format) {
        return switch (format) {
            case TEXT -> Protocol.CLIPBOARD_UTF8_TEXT;
            case PNG -> Protocol.CLIPBOARD_IMAGE_PNG;
        };
    }

    private static GuestAgentException tooLarge() {
        return Session.refused(
                "the clipboard carries up to " + Sizes.format(MAX_SIZE) + "; copy more than that as a file");
    }
}
