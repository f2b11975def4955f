package org.backplane.core.migration;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.channels.SocketChannel;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * Frames over TLS 1.3. No step waits longer than the timeout, and an interrupt breaks the link. One thread uses it, and
 * any may close it.
 */
final class Link implements AutoCloseable {
    private static final String PROTOCOL = "TLSv1.3";

    /** HotSpot reaches its fast code for ChaCha20 within megabytes, and for AES-GCM only after hundreds of them. */
    private static final List<String> SUITES = List.of("TLS_CHACHA20_POLY1305_SHA256", "TLS_AES_128_GCM_SHA256");

    private static final int BUFFER = 64 << 10;
    private static final int HEADER = 1 + Integer.BYTES;

    private final InetSocketAddress peer;
    private final Watchdog watchdog;
    private final SSLSocket tls;
    private final DataInputStream in;
    private final DataOutputStream out;
    private boolean shookHands;
    private long bytesSent;

    private Link(Socket socket, SSLSocket tls, Duration timeout) throws IOException {
        this.tls = tls;
        peer = (InetSocketAddress) socket.getRemoteSocketAddress();
        socket.setTcpNoDelay(true);
        tls.setEnabledProtocols(new String[] {PROTOCOL});
        tls.setEnabledCipherSuites(SUITES.toArray(String[]::new));
        InputStream input = tls.getInputStream();
        OutputStream output = tls.getOutputStream();
        watchdog = new Watchdog(socket, timeout);
        in = new DataInputStream(new BufferedInputStream(watchdog.watch(input), BUFFER));
        out = new DataOutputStream(new BufferedOutputStream(watchdog.watch(output), BUFFER));
    }

    /** Connects to whoever listens there, which only a {@link Greeting} can tell from a receiver. */
    static Link connect(InetSocketAddress address, Duration timeout) throws IOException {
        Socket socket = SocketChannel.open().socket();
        try {
            socket.connect(address, Math.toIntExact(timeout.toMillis()));
            return new Link(
                    socket, (SSLSocket) tls(null).getSocketFactory().createSocket(socket, null, 0, true), timeout);
        } catch (IOException e) {
            socket.close();
            throw e;
        }
    }

    static Link accept(Socket socket, Identity identity, Duration timeout) throws IOException {
        return new Link(
                socket, (SSLSocket) identity.tls().getSocketFactory().createSocket(socket, null, true), timeout);
    }

    static SSLContext tls(KeyManager @Nullable [] keys) {
        try {
            SSLContext context = SSLContext.getInstance(PROTOCOL);
            context.init(keys, new TrustManager[] {new AnyReceiver()}, null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this JDK has no " + PROTOCOL, e);
        }
    }

    InetSocketAddress peer() {
        return peer;
    }

    /** Shakes hands, and returns the receiver's certificate. */
    byte[] peerCertificate() throws IOException {
        try {
            return session().getPeerCertificates()[0].getEncoded();
        } catch (CertificateException e) {
            throw new IOException(e);
        }
    }

    /** Bytes that both ends of this session can work out, and nobody else. */
    byte[] keyingMaterial(String label) throws IOException {
        return session().exportKeyingMaterialData(label, null, 32);
    }

    void setTimeout(Duration timeout) {
        watchdog.setTimeout(timeout);
    }

    long bytesSent() {
        return bytesSent;
    }

    void send(Message message, byte[]... parts) throws IOException {
        post(message, parts);
        flush();
    }

    /** Sends a frame when the buffer is full, or with the next one that is sent. */
    void post(Message message, byte[]... parts) throws IOException {
        int length = 0;
        for (byte[] part : parts) {
            length += part.length;
        }
        out.writeByte(message.tag);
        out.writeInt(length);
        for (byte[] part : parts) {
            out.write(part);
        }
        bytesSent += HEADER + length;
    }

    void flush() throws IOException {
        out.flush();
    }

    /** @throws ProtocolException if the next frame is of another kind, or of a length that its kind does not have */
    Frame receive(Message... expected) throws IOException {
        int tag = in.readUnsignedByte();
        int length = in.readInt();
        for (Message message : expected) {
            if (message.tag != tag) {
                continue;
            }
            if (length < message.shortest || length > message.longest) {
                throw new ProtocolException(
                        "the stream has a %s of %s bytes".formatted(message, Integer.toUnsignedString(length)));
            }
            // This allocates as the bytes come, not as the length claims.
            byte[] body = in.readNBytes(length);
            if (body.length < length) {
                throw new EOFException();
            }
            return new Frame(message, body);
        }
        throw new ProtocolException(
                "the stream has a frame with tag %d in place of %s".formatted(tag, List.of(expected)));
    }

    /** Reads until the other end closes. Closing on unread bytes resets the connection, and may lose our last words. */
    void drain() throws IOException {
        in.transferTo(OutputStream.nullOutputStream());
    }

    @Override
    public void close() {
        watchdog.close();
    }

    /** What happened to a link, in words for the user. */
    static String explain(IOException failure) {
        return switch (failure) {
            case EOFException _ -> "the other side closed the link";
            case SocketTimeoutException _ -> "the other side does not answer";
            case UnknownHostException _ -> "the host is unknown";
            case IOException _ when failure.getMessage() == null -> "the link was closed";
            default -> Frame.printable(failure.getMessage());
        };
    }

    private ExtendedSSLSession session() throws IOException {
        if (!shookHands) {
            watchdog.during(() -> {
                tls.startHandshake();
                return 0;
            });
            shookHands = true;
        }
        return (ExtendedSSLSession) tls.getSession();
    }

    /** Takes any certificate, since the {@link Greeting} is bound to the session that it opens. */
    private static final class AnyReceiver implements X509TrustManager {
        @Override
        public void checkServerTrusted(X509Certificate[] chain, String authType) {}

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
            throw new CertificateException("senders have no certificates");
        }

        @Override
        public X509Certificate[] getAcceptedIssuers() {
            return new X509Certificate[0];
        }
    }
}
