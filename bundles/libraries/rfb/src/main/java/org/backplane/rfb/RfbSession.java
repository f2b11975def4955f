package org.backplane.rfb;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.backplane.api.display.Seat;
import org.jspecify.annotations.Nullable;

/**
 * One viewer's connection, after RFC 6143 and the extensions in the community's RFB protocol document. One thread reads
 * and another sends. Neither holds anything of the machine while it waits for the viewer.
 */
public final class RfbSession implements AutoCloseable {
    private static final int SET_PIXEL_FORMAT = 0;
    private static final int SET_ENCODINGS = 2;
    private static final int FRAMEBUFFER_UPDATE_REQUEST = 3;
    private static final int KEY_EVENT = 4;
    private static final int POINTER_EVENT = 5;
    private static final int CLIENT_CUT_TEXT = 6;
    private static final int SET_DESKTOP_SIZE = 251;
    private static final int QEMU_CLIENT_MESSAGE = 255;
    private static final int QEMU_EXTENDED_KEY_EVENT = 0;

    private final Desktop desktop;
    private final Authentication authentication;
    private final DataInputStream in;
    private final OutputStream out;
    private final Wishes wishes = new Wishes();
    private final Seat seat;
    private final Controls controls;
    private final CutText cutText;
    private volatile boolean isAdmitted;
    private volatile @Nullable RuntimeException senderFault;

    /** Closing {@code in} must end a read that waits, and closing {@code out} a write, as with a socket's streams. */
    public RfbSession(Desktop desktop, Authentication authentication, InputStream in, OutputStream out) {
        this.desktop = desktop;
        this.authentication = authentication;
        this.in = new DataInputStream(new BufferedInputStream(in));
        this.out = out;
        seat = new Seat(desktop.offers(), desktop.screen());
        controls = new Controls(seat);
        cutText = new CutText(desktop, wishes::wake);
    }

    /**
     * Serves the viewer until it hangs up, and then closes both streams.
     *
     * @throws ProtocolException if the viewer is not let in, or breaks the protocol
     * @throws IOException if the connection breaks, or is {@linkplain #close closed}
     */
    public void run() throws IOException, InterruptedException {
        try {
            new Handshake(in, out).perform(authentication);
            isAdmitted = true;
            serve();
        } finally {
            close();
        }
    }

    /** Whether the viewer has passed the handshake. */
    public boolean isAdmitted() {
        return isAdmitted;
    }

    /** Ends the session, from any thread. */
    @Override
    public void close() {
        for (Closeable stream : List.of(in, out)) {
            try {
                stream.close();
            } catch (IOException _) {
                // It was broken already.
            }
        }
    }

    private void serve() throws IOException, InterruptedException {
        Thread sender = Thread.ofPlatform()
                .daemon()
                .name(Thread.currentThread().getName() + " sender")
                .start(this::send);
        try {
            for (int type = in.read(); type >= 0; type = in.read()) {
                receive(type);
            }
        } finally {
            sender.interrupt();
            seat.release();
            rethrowSenderFault();
        }
    }

    private void rethrowSenderFault() {
        RuntimeException fault = senderFault;
        if (fault != null) {
            throw fault;
        }
    }

    private void send() {
        try (Updates updates = new Updates(seat, out)) {
            cutText.skipPresentText();
            updates.introduce(desktop.name());
            Pace pace = new Pace(wishes);
            while (!desktop.isGone().getAsBoolean()) {
                Wishes.Order order = wishes.take();
                cutText.send(out);
                boolean hasSent = updates.serve(order);
                pace.awaitTurn(hasSent, updates.isAwaited());
            }
        } catch (IOException | InterruptedException _) {
            // The viewer has gone, which the reading thread reports.
        } catch (RuntimeException e) {
            senderFault = e;
        } finally {
            close();
        }
    }

    private void receive(int type) throws IOException, InterruptedException {
        switch (type) {
            case SET_PIXEL_FORMAT -> {
                in.skipNBytes(3);
                wishes.setFormat(PixelFormat.read(in));
            }
            case SET_ENCODINGS -> setEncodings();
            case FRAMEBUFFER_UPDATE_REQUEST -> {
                boolean incremental = in.readBoolean();
                wishes.request(Areas.read(in), incremental);
            }
            case KEY_EVENT -> {
                boolean down = in.readBoolean();
                in.skipNBytes(2);
                key(down, in.readInt(), 0);
            }
            case POINTER_EVENT -> point(in.readUnsignedByte(), in.readUnsignedShort(), in.readUnsignedShort());
            case CLIENT_CUT_TEXT -> cutText.receive(in);
            case SET_DESKTOP_SIZE -> {
                Layout layout = Layout.read(in);
                wishes.answer(desktop.isViewOnly() ? Layout.Answer.PROHIBITED : layout.proposeTo(desktop.screen()));
            }
            case QEMU_CLIENT_MESSAGE -> {
                if (in.readUnsignedByte() != QEMU_EXTENDED_KEY_EVENT) {
                    throw new ProtocolException("it sent an extension that was not offered");
                }
                key(in.readUnsignedShort() != 0, in.readInt(), in.readInt());
            }
            default -> throw new ProtocolException("it sent a message of the unknown type " + type);
        }
    }

    private void setEncodings() throws IOException {
        in.skipNBytes(1);
        Set<Encoding> known = new LinkedHashSet<>();
        for (int left = in.readUnsignedShort(); left > 0; left--) {
            Encoding.of(in.readInt()).ifPresent(known::add);
        }
        cutText.setExtended(known.contains(Encoding.EXTENDED_CLIPBOARD));
        wishes.setEncodings(List.copyOf(known));
    }

    private void key(boolean down, int keysym, int scanCode) throws InterruptedException {
        if (!desktop.isViewOnly()) {
            controls.key(down, keysym, scanCode);
            wishes.noteInput();
        }
    }

    private void point(int buttons, int x, int y) {
        if (!desktop.isViewOnly()) {
            controls.point(buttons, x, y);
            wishes.pointAt(x, y);
        }
    }
}
