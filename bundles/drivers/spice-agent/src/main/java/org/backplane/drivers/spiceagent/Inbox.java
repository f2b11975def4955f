package org.backplane.drivers.spiceagent;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.backplane.api.display.Clipboard;
import org.backplane.api.state.State;

/** Puts the guest's messages together from their chunks. Memory is taken as bytes arrive, whatever a header claims. */
final class Inbox implements State {
    private static final int CHUNK_HEADER = 8;
    private static final int MESSAGE_HEADER = 20;
    private static final int TYPE_AT = 4;
    private static final int SIZE_AT = 16;

    /** The largest clipboard with its selection and its type. */
    private static final int MAX_BODY = Clipboard.MAX_SIZE + 8;

    /** What is kept of a larger body: enough to tell what it was about. */
    private static final int STUMP = 8;

    interface Listener {
        /** A message that is too large is not {@code whole}, and {@code body} is only its start. */
        void arrived(int type, ByteBuffer body, boolean whole);
    }

    final byte[] chunkHeader = new byte[CHUNK_HEADER];
    final byte[] messageHeader = new byte[MESSAGE_HEADER];
    byte[] body = {};

    /** How much has come of each, headers included. */
    long ofChunk;

    long ofMessage;

    @Override
    public void validate() {
        if (body == null) {
            throw new IllegalArgumentException("the body is missing");
        }
        State.requireRange("ofChunk", ofChunk, 0, CHUNK_HEADER + chunkSize() - 1);
        State.requireRange("ofMessage", ofMessage, 0, MESSAGE_HEADER + bodySize() - 1);
        State.requireRange("the body's length", body.length, 0, ofMessage < MESSAGE_HEADER ? 0 : keptSize());
    }

    void clear() {
        ofChunk = 0;
        ofMessage = 0;
        body = new byte[0];
    }

    /**
     * Returns false if the bytes are not this protocol. The stream has no mark to look for then, so the rest of them is
     * dropped, and the guest's next write is taken for the start of a chunk.
     */
    boolean take(ByteBuffer input, Listener listener) {
        while (input.hasRemaining()) {
            if (!(ofChunk < CHUNK_HEADER ? takeChunkHeader(input) : takeChunk(input, listener))) {
                clear();
                return false;
            }
            if (ofChunk == CHUNK_HEADER + chunkSize()) {
                ofChunk = 0;
            }
        }
        return true;
    }

    private boolean takeChunkHeader(ByteBuffer input) {
        chunkHeader[(int) ofChunk++] = input.get();
        return ofChunk < CHUNK_HEADER || port() == Protocol.CLIENT_PORT || port() == Protocol.SERVER_PORT;
    }

    private boolean takeChunk(ByteBuffer input, Listener listener) {
        int available = (int) Math.min(input.remaining(), CHUNK_HEADER + chunkSize() - ofChunk);
        if (port() == Protocol.SERVER_PORT) {
            input.position(input.position() + available);
            ofChunk += available;
            return true;
        }
        if (ofMessage < MESSAGE_HEADER) {
            messageHeader[(int) ofMessage++] = input.get();
            ofChunk++;
            if (ofMessage == MESSAGE_HEADER && word(messageHeader, 0) != Protocol.VERSION) {
                return false;
            }
        } else {
            takeBody(input, (int) Math.min(available, MESSAGE_HEADER + bodySize() - ofMessage));
        }
        if (ofMessage == MESSAGE_HEADER + bodySize()) {
            byte[] complete = body.length == keptSize() ? body : Arrays.copyOf(body, keptSize());
            body = new byte[0];
            ofMessage = 0;
            listener.arrived(word(messageHeader, TYPE_AT), Protocol.wrap(complete), bodySize() <= MAX_BODY);
        }
        return true;
    }

    private void takeBody(ByteBuffer input, int count) {
        long start = ofMessage - MESSAGE_HEADER;
        int kept = Math.clamp(keptSize() - start, 0, count);
        if (kept > 0) {
            if (body.length < start + kept) {
                body = Arrays.copyOf(body, (int) Math.min(2 * (start + kept), keptSize()));
            }
            input.get(input.position(), body, (int) start, kept);
        }
        input.position(input.position() + count);
        ofChunk += count;
        ofMessage += count;
    }

    private int port() {
        return word(chunkHeader, 0);
    }

    private long chunkSize() {
        return Integer.toUnsignedLong(word(chunkHeader, Integer.BYTES));
    }

    private long bodySize() {
        return Integer.toUnsignedLong(word(messageHeader, SIZE_AT));
    }

    private int keptSize() {
        return bodySize() <= MAX_BODY ? (int) bodySize() : STUMP;
    }

    private static int word(byte[] header, int offset) {
        return Protocol.wrap(header).getInt(offset);
    }
}
