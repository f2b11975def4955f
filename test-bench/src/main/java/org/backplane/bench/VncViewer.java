package org.backplane.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;
import org.backplane.api.display.Area;

/** A VNC viewer without a window, on loopback. It speaks RFB 3.8, and takes pixels in the usual format of 32 bits. */
public final class VncViewer implements AutoCloseable {
    public static final int RAW = 0;
    public static final int COPY_RECT = 1;
    public static final int TIGHT = 7;
    public static final int ZRLE = 16;
    public static final int DESKTOP_SIZE = -223;
    public static final int CURSOR = -239;
    public static final int EXTENDED_DESKTOP_SIZE = -308;

    private static final int PATIENCE_MILLIS = 60_000;

    /** The header of one rectangle of an update. */
    public record Rectangle(int encoding, Area area) {}

    private final Socket socket;
    private final DataInputStream in;
    private final RfbCanvas canvas;
    private List<Area> monitors = List.of();

    /** @throws ProtocolException with the server's reason, if it refuses the password */
    public VncViewer(int port, String password, int... encodings) throws IOException {
        socket = new Socket(InetAddress.getLoopbackAddress(), port);
        try {
            socket.setSoTimeout(PATIENCE_MILLIS);
            socket.setTcpNoDelay(true);
            in = new DataInputStream(new BufferedInputStream(socket.getInputStream(), 1 << 16));
            logIn(password);
            canvas = new RfbCanvas(in);
            canvas.resize(in.readUnsignedShort(), in.readUnsignedShort());
            in.skipNBytes(16);
            in.skipNBytes(in.readInt());
            send("00000000 2018 0001 00ff00ff00ff 100800 000000");
            send("0200 %04x", encodings.length);
            for (int encoding : encodings) {
                send("%08x", encoding);
            }
        } catch (IOException e) {
            socket.close();
            throw e;
        }
    }

    public Area bounds() {
        return canvas.bounds();
    }

    /** 0xRRGGBB, row by row. */
    public int[] pixels() {
        return canvas.pixels();
    }

    public List<Area> monitors() {
        return monitors;
    }

    /** For the messages that are no updates. */
    public DataInputStream input() {
        return in;
    }

    /** Sends the bytes that a format gives in hexadecimal, with spaces anywhere. */
    @SuppressWarnings("AnnotateFormatMethod")
    public void send(String hex, Object... values) throws IOException {
        socket.getOutputStream()
                .write(HexFormat.of().parseHex(hex.formatted(values).replace(" ", "")));
    }

    public void key(int keysym, boolean down) throws IOException {
        send("04 %02x 0000 %08x", down ? 1 : 0, keysym);
    }

    public void request(boolean incremental) throws IOException {
        send("03 %02x 00000000 %04x %04x", incremental ? 1 : 0, bounds().width(), bounds().height());
    }

    /** Asks for what has changed, and waits for it. */
    public List<Rectangle> update() throws IOException {
        request(true);
        return receive();
    }

    /** Waits for an update that has been asked for. */
    public List<Rectangle> receive() throws IOException {
        int type = in.readUnsignedByte();
        if (type != 0) {
            throw new ProtocolException("a message of type " + type + " is no update");
        }
        in.skipNBytes(1);
        List<Rectangle> rectangles = new ArrayList<>();
        for (int left = in.readUnsignedShort(); left > 0; left--) {
            Area area = readArea();
            Rectangle rectangle = new Rectangle(in.readInt(), area);
            decode(rectangle.encoding(), area);
            rectangles.add(rectangle);
        }
        return rectangles;
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private void decode(int encoding, Area area) throws IOException {
        switch (encoding) {
            case RAW -> canvas.raw(area);
            case COPY_RECT -> canvas.copy(area);
            case TIGHT -> canvas.tight(area);
            case ZRLE -> canvas.zrle(area);
            case CURSOR -> in.skipNBytes((4L * area.width() + Math.ceilDiv(area.width(), 8)) * area.height());
            case DESKTOP_SIZE -> canvas.resize(area.width(), area.height());
            case EXTENDED_DESKTOP_SIZE -> {
                canvas.resize(area.width(), area.height());
                monitors = new ArrayList<>();
                for (int left = in.readInt() >>> 24; left > 0; left--) {
                    in.skipNBytes(4);
                    monitors.add(readArea());
                    in.skipNBytes(4);
                }
            }
            default -> throw new ProtocolException("the encoding " + encoding + " is unknown");
        }
    }

    private Area readArea() throws IOException {
        return new Area(in.readUnsignedShort(), in.readUnsignedShort(), in.readUnsignedShort(), in.readUnsignedShort());
    }

    private void logIn(String password) throws IOException {
        in.skipNBytes(12);
        socket.getOutputStream().write("RFB 003.008\n".getBytes(US_ASCII));
        int security = in.readNBytes(in.readUnsignedByte())[0];
        send("%02x", security);
        if (security == 2) {
            socket.getOutputStream().write(encrypt(in.readNBytes(16), password));
        }
        if (in.readInt() != 0) {
            throw new ProtocolException(new String(in.readNBytes(in.readInt()), US_ASCII));
        }
        send("01");
    }

    @SuppressWarnings("InsecureCryptoUsage") // The protocol prescribes it.
    private static byte[] encrypt(byte[] challenge, String password) {
        long text =
                ByteBuffer.wrap(Arrays.copyOf(password.getBytes(US_ASCII), 8)).getLong();
        byte[] key = ByteBuffer.allocate(8)
                .putLong(Long.reverseBytes(Long.reverse(text)))
                .array();
        try {
            Cipher des = Cipher.getInstance("DES/ECB/NoPadding");
            des.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key, "DES"));
            return des.doFinal(challenge);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
