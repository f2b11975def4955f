package org.backplane.rfb;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;

/** VNC authentication, of RFC 6143 section 7.2.2: the viewer encrypts a challenge with the password as a DES key. */
public final class Password implements Authentication {
    /** The protocol has no room for more. */
    public static final int MAX_BYTES = 8;

    static final int CHALLENGE_BYTES = 16;

    private static final String UNAMBIGUOUS = "abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789";
    private static final Duration FIRST_PENALTY = Duration.ofMillis(250);
    private static final Duration LAST_PENALTY = Duration.ofSeconds(2);

    private final SecureRandom random = new SecureRandom();
    private final byte[] key = new byte[MAX_BYTES];
    private final ReentrantLock turn = new ReentrantLock(true);
    private long nextVerdict = System.nanoTime();
    private long penalty = FIRST_PENALTY.toNanos();

    /** @throws IllegalArgumentException unless it {@link #fits} */
    public Password(String text) {
        if (!fits(text)) {
            throw new IllegalArgumentException("a VNC password has from 1 to " + MAX_BYTES + " bytes");
        }
        byte[] bytes = text.getBytes(UTF_8);
        for (int i = 0; i < bytes.length; i++) {
            // All viewers mirror each byte, though the RFC does not say so.
            key[i] = (byte) (Integer.reverse(bytes[i]) >>> 24);
        }
    }

    public static boolean fits(String text) {
        return !text.isEmpty() && text.getBytes(UTF_8).length <= MAX_BYTES;
    }

    /** Draws a password that is easy to read out. */
    public static String randomText() {
        StringBuilder text = new StringBuilder();
        new SecureRandom().ints(MAX_BYTES, 0, UNAMBIGUOUS.length()).forEach(i -> text.append(UNAMBIGUOUS.charAt(i)));
        return text.toString();
    }

    byte[] newChallenge() {
        byte[] challenge = new byte[CHALLENGE_BYTES];
        random.nextBytes(challenge);
        return challenge;
    }

    /** After a wrong answer the next verdict waits, right or wrong, or else the wait would itself be a verdict. */
    boolean accepts(byte[] challenge, byte[] response) throws InterruptedException {
        turn.lockInterruptibly();
        try {
            TimeUnit.NANOSECONDS.sleep(nextVerdict - System.nanoTime());
            if (MessageDigest.isEqual(encrypt(challenge), response)) {
                penalty = FIRST_PENALTY.toNanos();
                return true;
            }
            nextVerdict = System.nanoTime() + penalty;
            penalty = Math.min(2 * penalty, LAST_PENALTY.toNanos());
            return false;
        } finally {
            turn.unlock();
        }
    }

    @SuppressWarnings("InsecureCryptoUsage") // The protocol prescribes it.
    private byte[] encrypt(byte[] challenge) {
        try {
            Cipher des = Cipher.getInstance("DES/ECB/NoPadding");
            des.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key, "DES"));
            return des.doFinal(challenge);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this JDK has no DES, which VNC authentication needs", e);
        }
    }
}
