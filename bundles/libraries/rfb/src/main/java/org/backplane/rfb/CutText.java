package org.backplane.rfb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.zip.Deflater;
import java.util.zip.InflaterInputStream;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.Sharing;
import org.jspecify.annotations.Nullable;

/**
 * Carries text between a viewer's clipboard and the guest's, as far as the machine's mode allows. It is Latin-1, or with
 * the Extended Clipboard encoding UTF-8, which is announced first and sent when asked for.
 */
final class CutText {
    private static final int SERVER_CUT_TEXT = 3;
    private static final int TEXT = 1;
    private static final int CAPS = 1 << 24;
    private static final int REQUEST = 1 << 25;
    private static final int PEEK = 1 << 26;
    private static final int NOTIFY = 1 << 27;
    private static final int PROVIDE = 1 << 28;

    private final Desktop desktop;
    private final Runnable wakeSender;
    /** The actions that the reading thread leaves for the sending one. */
    private final AtomicInteger owed = new AtomicInteger();

    private volatile boolean isExtended;
    private long stamp;
    private @Nullable CompletableFuture<String> reading;

    CutText(Desktop desktop, Runnable wakeSender) {
        this.desktop = desktop;
        this.wakeSender = wakeSender;
    }

    /** Merely to connect does not cost the user what they have copied. */
    void skipPresentText() {
        stamp = guestStamp();
    }

    void setExtended(boolean extended) {
        isExtended = extended;
        if (extended) {
            owe(CAPS);
        }
    }

    /** Reads the body of ClientCutText. */
    void receive(DataInputStream in) throws IOException {
        in.skipNBytes(3);
        int length = in.readInt();
        long size = Math.abs((long) length);
        if (size > Clipboard.MAX_SIZE) {
            in.skipNBytes(size);
        } else if (length >= 0) {
            paste(new String(readFully(in, length), ISO_8859_1));
        } else if (size >= Integer.BYTES) {
            receiveExtended(in.readInt(), readFully(in, -length - Integer.BYTES));
        } else {
            throw new ProtocolException("its clipboard message is too short");
        }
    }

    /** Sends what is due. */
    void send(OutputStream viewer) throws IOException {
        int actions = owed.getAndSet(0) | noticeCopy();
        Bytes out = new Bytes();
        if ((actions & CAPS) != 0) {
            // No text is wanted unasked.
            writeExtended(CAPS | REQUEST | PEEK | NOTIFY | PROVIDE | TEXT, new Bytes().u32(0), out);
        }
        if ((actions & REQUEST) != 0) {
            writeExtended(REQUEST | TEXT, new Bytes(), out);
        }
        if ((actions & NOTIFY) != 0) {
            writeExtended(NOTIFY | (guestHasText() ? TEXT : 0), new Bytes(), out);
        }
        if (reading != null && reading.isDone()) {
            writeText(reading.join(), out);
            reading = null;
        }
        if ((actions & PROVIDE) != 0) {
            reading = readGuest();
            var _ = reading.thenRun(wakeSender);
        }
        out.moveTo(viewer);
    }

    private void receiveExtended(int flags, byte[] body) throws IOException {
        if (!isExtended || (flags & CAPS) != 0) {
            return;
        }
        if ((flags & PEEK) != 0) {
            owe(NOTIFY);
        } else if ((flags & (REQUEST | TEXT)) == (REQUEST | TEXT)) {
            owe(PROVIDE);
        } else if ((flags & (NOTIFY | TEXT)) == (NOTIFY | TEXT)
                && clipboard(Sharing::toGuest).isPresent()) {
            owe(REQUEST);
        } else if ((flags & (PROVIDE | TEXT)) == (PROVIDE | TEXT)) {
            try (DataInputStream plain = new DataInputStream(new InflaterInputStream(new ByteArrayInputStream(body)))) {
                int size = plain.readInt();
                if (size >= 0 && size <= Clipboard.MAX_SIZE) {
                    String text = new String(readFully(plain, size), UTF_8);
                    paste(text.endsWith("\0") ? text.substring(0, text.length() - 1) : text);
                }
            }
        }
    }

    /** A viewer cannot be told that the guest has no agent, so nothing waits for the outcome. */
    @SuppressWarnings("FutureReturnValueIgnored")
    private void paste(String text) {
        clipboard(Sharing::toGuest)
                .ifPresent(clipboard -> clipboard.write(
                        Clipboard.Format.TEXT, text.replace("\r\n", "\n").getBytes(UTF_8)));
    }

    /** The action that is due if the guest has copied text. */
    private int noticeCopy() {
        long before = stamp;
        stamp = guestStamp();
        if (stamp == before || !guestHasText()) {
            return 0;
        }
        return isExtended ? NOTIFY : PROVIDE;
    }

    private long guestStamp() {
        return clipboard(Sharing::toHost).map(Clipboard::stamp).orElse(0L);
    }

    private boolean guestHasText() {
        return stamp != 0
                && clipboard(Sharing::toHost)
                        .map(Clipboard::formats)
                        .filter(formats -> formats.contains(Clipboard.Format.TEXT))
                        .isPresent();
    }

    /** Empty if there is no text to be had. */
    private CompletableFuture<String> readGuest() {
        return clipboard(Sharing::toHost)
                .map(clipboard -> clipboard.read(Clipboard.Format.TEXT))
                .orElseGet(() -> CompletableFuture.completedFuture(Optional.empty()))
                .thenApply(found -> found.map(bytes -> new String(bytes, UTF_8)).orElse(""))
                .exceptionally(_ -> "");
    }

    private void writeText(String text, Bytes out) {
        if (isExtended) {
            try (Deflater stream = new Deflater(Deflater.BEST_SPEED)) {
                Bytes plain = new Bytes().text(text.replaceAll("\r?\n", "\r\n") + '\0');
                writeExtended(PROVIDE | TEXT, new Bytes().deflate(stream, plain), out);
            }
        } else if (!text.isEmpty()) {
            byte[] bytes = text.getBytes(ISO_8859_1);
            begin(bytes.length, out).add(bytes);
        }
    }

    private Optional<Clipboard> clipboard(Predicate<Sharing> allows) {
        return desktop.offers().of(Clipboard.class).stream()
                .filter(_ -> !desktop.isViewOnly())
                .filter(clipboard -> allows.test(Objects.requireNonNullElse(clipboard.mode(), Sharing.DISABLED)))
                .findFirst();
    }

    private void owe(int action) {
        owed.updateAndGet(actions -> actions | action);
        wakeSender.run();
    }

    private static void writeExtended(int flags, Bytes body, Bytes out) {
        begin(-(Integer.BYTES + body.size()), out).u32(flags).add(body);
    }

    private static Bytes begin(int length, Bytes out) {
        return out.u8(SERVER_CUT_TEXT).u8(0).u16(0).u32(length);
    }

    /** Takes memory only for the bytes that do come. */
    private static byte[] readFully(InputStream in, int length) throws IOException {
        byte[] bytes = in.readNBytes(length);
        if (bytes.length < length) {
            throw new EOFException("its clipboard text ends early");
        }
        return bytes;
    }
}
