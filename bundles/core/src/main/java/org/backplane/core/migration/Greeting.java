package org.backplane.core.migration;

import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Proves to each other that both ends of one TLS session know the secret. A proof is an HMAC of keying material that
 * the session exports (RFC 8446, 7.5), so a man in the middle, who has two sessions, cannot pass it on. The sender goes
 * first, so that whoever merely connects to a receiver gets nothing to test guesses against.
 */
final class Greeting {
    static final int VERSION = 1;
    static final int LENGTH = Integer.BYTES + 32;

    static final String SENDER = "EXPORTER-backplane-migration-sender";
    static final String RECEIVER = "EXPORTER-backplane-migration-receiver";

    private static final String HMAC = "HmacSHA256";
    private static final int STRETCHING = 50_000;

    /** The other end speaks TLS, but does not know the secret or this version. */
    static final class Rejection extends ProtocolException {
        Rejection(String message) {
            super(message);
        }
    }

    private final byte[] certificate;
    private final SecretKeySpec key;

    /** The greeting of the receiver with that certificate. Making it is slow on purpose, and using it is not. */
    Greeting(String secret, byte[] certificate) {
        this.certificate = certificate;
        try {
            byte[] stretched = SecretKeyFactory.getInstance("PBKDF2With" + HMAC)
                    .generateSecret(new PBEKeySpec(secret.toCharArray(), certificate, STRETCHING, 256))
                    .getEncoded();
            key = new SecretKeySpec(stretched, HMAC);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    void exchangeAsSender(Link link) throws IOException {
        if (!Arrays.equals(certificate, link.peerCertificate())) {
            throw new Rejection("another receiver listens there now");
        }
        link.send(Message.HELLO, hello(link, SENDER));
        Frame answer = link.receive(Message.HELLO, Message.DENIED);
        if (answer.message() == Message.DENIED) {
            throw new Rejection("the secret is not the receiver's, or something in between reads the link");
        }
        if (!proves(answer, link, RECEIVER)) {
            throw new Rejection("what listens there does not know the secret");
        }
        checkVersion(answer);
    }

    void exchangeAsReceiver(Link link) throws IOException {
        Frame hello = link.receive(Message.HELLO);
        if (!proves(hello, link, SENDER)) {
            link.send(Message.DENIED);
            throw new Rejection("it has the wrong secret");
        }
        link.send(Message.HELLO, hello(link, RECEIVER));
        checkVersion(hello);
    }

    byte[] hello(Link link, String role) throws IOException {
        return ByteBuffer.allocate(LENGTH)
                .putInt(VERSION)
                .put(proof(link, role))
                .array();
    }

    private boolean proves(Frame hello, Link link, String role) throws IOException {
        return MessageDigest.isEqual(proof(link, role), hello.from(Integer.BYTES));
    }

    private static void checkVersion(Frame hello) throws Rejection {
        int version = hello.fields().getInt();
        if (version != VERSION) {
            throw new Rejection("it speaks version %d of the migration stream, and this platform version %d"
                    .formatted(version, VERSION));
        }
    }

    private byte[] proof(Link link, String role) throws IOException {
        try {
            Mac mac = Mac.getInstance(HMAC);
            mac.init(key);
            return mac.doFinal(link.keyingMaterial(role));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
