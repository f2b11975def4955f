package org.backplane.drivers.character;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.security.MessageDigest;

/**
 * The socket driver's connection. All that is known about it hangs on its selection key, in classes of the JDK, so that
 * a new version of the driver finds it in the selector that it inherits.
 */
record Client(SelectionKey key) {
    private static final String SENDING = "sending";
    private static final String DONE_SENDING = "done sending";

    /** Takes on a new connection. Until it has sent the secret, its attachment is the line that it has sent so far. */
    static Client greet(SelectionKey key, byte[] secret) {
        key.attach(secret.length == 0 ? SENDING : ByteBuffer.allocate(secret.length + 2));
        return new Client(key);
    }

    boolean isAdmitted() {
        return key.attachment() instanceof String;
    }

    /** Whether more may come. A client that has closed only its own direction still gets output. */
    boolean isSending() {
        return SENDING.equals(key.attachment());
    }

    /** Reads on towards the end of the first line. Returns false if that cannot be the secret any more. */
    boolean checkSecret(byte[] secret) {
        if (!(key.attachment() instanceof ByteBuffer line)) {
            return true;
        }
        while (line.hasRemaining()) {
            int count = read(line.slice(line.position(), 1));
            if (count <= 0) {
                return count == 0;
            }
            if (line.get() == '\n') {
                int end = line.position() - 1;
                int length = end > 0 && line.get(end - 1) == '\r' ? end - 1 : end;
                byte[] given = new byte[length];
                line.get(0, given);
                boolean right = MessageDigest.isEqual(secret, given);
                key.attach(right ? SENDING : line);
                return right;
            }
        }
        return false;
    }

    void readInto(Backlog input) {
        int count = read(input.room());
        if (count < 0) {
            key.attach(DONE_SENDING);
        } else {
            input.size += count;
        }
    }

    /** Sends what the socket takes, and returns false if the client has gone. */
    boolean writeFrom(Backlog output) {
        try {
            output.drop(((SocketChannel) key.channel()).write(output.content()));
            return true;
        } catch (IOException gone) {
            return false;
        }
    }

    void close() throws IOException {
        key.channel().close();
    }

    private int read(ByteBuffer into) {
        try {
            return ((SocketChannel) key.channel()).read(into);
        } catch (IOException gone) {
            return -1;
        }
    }
}
