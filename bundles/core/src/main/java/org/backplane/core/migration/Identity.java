package org.backplane.core.migration;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.Arrays;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/**
 * A key and a self-signed certificate that last as long as one receiver. Nobody vouches for them: TLS needs a
 * certificate, and the secret is what proves who is there. The JDK has no public way to make one, hence the DER.
 */
@SuppressWarnings("ArrayRecordComponent") // Identities are never compared.
record Identity(SSLContext tls, byte[] certificate) {
    private static final String ALGORITHM = "Ed25519";
    private static final int INTEGER = 0x02;
    private static final int BIT_STRING = 0x03;
    private static final int OBJECT_IDENTIFIER = 0x06;
    private static final int UTF8_STRING = 0x0c;
    private static final int UTC_TIME = 0x17;
    private static final int SEQUENCE = 0x30;
    private static final int SET = 0x31;

    static Identity generate() {
        try {
            KeyPair keys = KeyPairGenerator.getInstance(ALGORITHM).generateKeyPair();
            byte[] encoded = selfSigned(keys);
            Certificate certificate =
                    CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(encoded));
            // This store never leaves memory, and PKCS12 would spend a long time on guarding it.
            KeyStore store = KeyStore.getInstance("JKS");
            char[] noPassword = {};
            store.load(null, noPassword);
            store.setKeyEntry("receiver", keys.getPrivate(), noPassword, new Certificate[] {certificate});
            KeyManagerFactory managers = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            managers.init(store, noPassword);
            return new Identity(Link.tls(managers.getKeyManagers()), encoded);
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalStateException("this JDK cannot make a certificate: " + e, e);
        }
    }

    /** A version 1 certificate of RFC 5280, with the algorithm of RFC 8410. */
    private static byte[] selfSigned(KeyPair keys) throws GeneralSecurityException {
        byte[] ed25519 = der(SEQUENCE, der(OBJECT_IDENTIFIER, new byte[] {43, 101, 112}));
        byte[] commonName = der(OBJECT_IDENTIFIER, new byte[] {85, 4, 3});
        byte[] name = der(SEQUENCE, der(SET, der(SEQUENCE, commonName, text(UTF8_STRING, "Backplane"))));
        byte[] validity = der(SEQUENCE, text(UTC_TIME, "000101000000Z"), text(UTC_TIME, "491231235959Z"));
        byte[] serialNumber = der(INTEGER, new byte[] {1});
        byte[] publicKey = keys.getPublic().getEncoded();
        byte[] signed = der(SEQUENCE, serialNumber, ed25519, name, validity, name, publicKey);

        Signature signature = Signature.getInstance(ALGORITHM);
        signature.initSign(keys.getPrivate());
        signature.update(signed);
        byte[] noUnusedBits = {0};
        return der(SEQUENCE, signed, ed25519, der(BIT_STRING, noUnusedBits, signature.sign()));
    }

    private static byte[] text(int tag, String text) {
        return der(tag, text.getBytes(US_ASCII));
    }

    /** A value of up to 255 bytes, which the whole certificate is. */
    private static byte[] der(int tag, byte[]... parts) {
        int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(tag);
        if (length >= 0x80) {
            out.write(0x81);
        }
        out.write(length);
        Arrays.stream(parts).forEach(out::writeBytes);
        return out.toByteArray();
    }
}
