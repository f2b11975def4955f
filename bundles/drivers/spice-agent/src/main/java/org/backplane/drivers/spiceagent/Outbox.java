package org.backplane.drivers.spiceagent;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.backplane.api.display.Clipboard;
import org.backplane.api.serial.SerialPort;
import org.backplane.api.state.State;

/** The messages that the guest has yet to take, cut into chunks. */
final class Outbox implements State {
    private static final int CHUNK_HEADER = 8;
    private static final int MESSAGE_HEADER = 20;
    private static final int MAX_MESSAGES = 1024;
    private static final long FULL = 2L * Clipboard.MAX_SIZE;

    final List<byte[]> messages = new ArrayList<>();

    /** How much of the first the guest has. */
    int sent;

    @Override
    public void validate() {
        State.requireRange("the number of messages", messages.size(), 0, MAX_MESSAGES);
        if (messages.stream().anyMatch(Objects::isNull)) {
            throw new IllegalArgumentException("a message is missing");
        }
        State.requireRange("sent", sent, 0, messages.isEmpty() ? 0 : messages.getFirst().length - 1);
    }

    boolean isEmpty() {
        return messages.isEmpty();
    }

    void clear() {
        messages.clear();
        sent = 0;
    }

    /** Returns false, and drops the message, if the guest has long stopped reading. */
    boolean add(int type, byte[] head, byte[] data) {
        if (messages.size() == MAX_MESSAGES
                || messages.stream().mapToLong(message -> message.length).sum() > FULL) {
            return false;
        }
        int size = head.length + data.length;
        byte[] message = Protocol.allocate(MESSAGE_HEADER + size)
                .putInt(Protocol.VERSION)
                .putInt(type)
                .putLong(0)
                .putInt(size)
                .put(head)
                .put(data)
                .array();
        byte[] framed = new byte[message.length + CHUNK_HEADER * Math.ceilDiv(message.length, Protocol.MAX_DATA_SIZE)];
        ByteBuffer chunks = Protocol.wrap(framed);
        for (int at = 0; at < message.length; at += Protocol.MAX_DATA_SIZE) {
            int length = Math.min(Protocol.MAX_DATA_SIZE, message.length - at);
            chunks.putInt(Protocol.CLIENT_PORT).putInt(length).put(message, at, length);
        }
        messages.add(framed);
        return true;
    }

    void flushTo(SerialPort port) {
        while (!messages.isEmpty()) {
            byte[] first = messages.getFirst();
            sent += port.receive(first, sent, first.length - sent);
            if (sent < first.length) {
                return;
            }
            messages.removeFirst();
            sent = 0;
        }
    }
}
