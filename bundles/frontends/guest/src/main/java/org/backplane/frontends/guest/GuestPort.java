package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.Optional;
import org.backplane.api.config.ConfigNode;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One of the two serial ports of a {@link SerialCommandChannel}. That the guest has gone shows as the end of its output. */
final class GuestPort implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(GuestPort.class);
    private static final int MAX_WORD_LENGTH = 16;

    private final Path socketFile;
    private final byte[] opening;
    private final SocketChannel socket = SocketChannel.open(StandardProtocolFamily.UNIX);
    private final ByteBuffer unread = ByteBuffer.allocate(1 << 16).limit(0);

    GuestPort(Path socketFile, String mark) throws IOException {
        this.socketFile = socketFile;
        opening = ("\377" + mark).getBytes(ISO_8859_1);
    }

    ConfigNode driver() {
        return ConfigNode.of("socket")
                .with("path", socketFile.toString())
                .with("wait", "on")
                .with("temporary", "on");
    }

    ConfigNode uart(String port, String irq) {
        return ConfigNode.of("uart")
                .with("port", port)
                .with("irq", irq)
                .with(ConfigNode.of("0").with(driver()));
    }

    /** Returns false if no machine listens. */
    boolean connect() {
        try {
            return socket.connect(UnixDomainSocketAddress.of(socketFile));
        } catch (IOException e) {
            LOG.debug("no machine listens on {}", socketFile, e);
            return false;
        }
    }

    /** Sends a chunk, and returns false if the guest has gone. */
    boolean send(byte[] bytes, int length) {
        return send(Integer.toString(length), bytes, length);
    }

    /** The same after any line. */
    boolean send(String line, byte[] bytes, int length) {
        ByteBuffer[] chunk = {ByteBuffer.wrap((line + "\n").getBytes(ISO_8859_1)), ByteBuffer.wrap(bytes, 0, length)};
        try {
            while (chunk[0].hasRemaining() || chunk[1].hasRemaining()) {
                socket.write(chunk);
            }
            return true;
        } catch (IOException gone) {
            return false;
        }
    }

    /** Drops all that the guest sends until it announces a word, and returns that, or nothing if it goes first. */
    Optional<String> skipTo(String word) throws IOException {
        Optional<String> heard;
        do {
            heard = copyUntilAnnouncement(OutputStream.nullOutputStream());
        } while (heard.isPresent() && !heard.get().equals(word));
        return heard;
    }

    /** Passes on what the guest sends, and returns the word that it announces, or nothing if it goes first. */
    Optional<String> copyUntilAnnouncement(OutputStream out) throws IOException {
        ByteArrayOutputStream plain = new ByteArrayOutputStream();
        int matched = 0;
        while (matched < opening.length && (unread.hasRemaining() || fill())) {
            while (matched < opening.length && unread.hasRemaining()) {
                byte next = unread.get();
                if (next != opening[matched]) {
                    plain.write(opening, 0, matched);
                    matched = 0; // The opening's first byte occurs in it only once.
                }
                if (next == opening[matched]) {
                    matched++;
                } else {
                    plain.write(next);
                }
            }
            pass(plain, out);
        }
        if (matched == opening.length) {
            return readWord();
        }
        plain.write(opening, 0, matched);
        pass(plain, out);
        return Optional.empty();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private Optional<String> readWord() {
        StringBuilder word = new StringBuilder();
        while (word.length() <= MAX_WORD_LENGTH && (unread.hasRemaining() || fill())) {
            char next = (char) unread.get();
            if (next == '\n') {
                return Optional.of(word.toString());
            }
            word.append(next);
        }
        return Optional.empty();
    }

    private static void pass(ByteArrayOutputStream plain, OutputStream out) throws IOException {
        if (plain.size() > 0) {
            plain.writeTo(out);
            plain.reset();
            out.flush();
        }
    }

    private boolean fill() {
        try {
            return socket.read(unread.clear()) > 0;
        } catch (IOException gone) {
            return false;
        } finally {
            unread.flip();
        }
    }
}
