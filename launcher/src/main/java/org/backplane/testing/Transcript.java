package org.backplane.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** All the text that a stream has given, without carriage returns, and a way to wait for more. */
public final class Transcript {
    private static final int TAIL = 4000;

    private final StringBuilder text = new StringBuilder();
    private int position;
    private boolean ended;

    private Transcript() {}

    /** Reads the stream on a thread of its own until it ends, and then closes it. */
    public static Transcript of(InputStream stream) {
        Transcript transcript = new Transcript();
        Thread.ofPlatform().daemon().name("transcript").start(() -> transcript.read(stream));
        return transcript;
    }

    private void read(InputStream stream) {
        try (Reader reader = new InputStreamReader(stream, UTF_8)) {
            char[] buffer = new char[8192];
            for (int count = reader.read(buffer); count >= 0; count = reader.read(buffer)) {
                append(new String(buffer, 0, count).replace("\r", ""), false);
            }
            append("", true);
        } catch (IOException e) {
            append("\n[" + e + "]", true);
        }
    }

    private synchronized void append(String more, boolean last) {
        text.append(more);
        ended = last;
        notifyAll();
    }

    /**
     * Waits for a match in what follows the previous one.
     *
     * @throws AssertionError with the latest text, if the time runs out or the stream ends first
     */
    public synchronized MatchResult waitFor(Pattern pattern, Duration timeout) throws InterruptedException {
        long deadline = System.nanoTime() + timeout.toNanos();
        while (true) {
            Matcher matcher = pattern.matcher(text).region(position, text.length());
            if (matcher.useAnchoringBounds(false).useTransparentBounds(true).find()) {
                position = matcher.end();
                return matcher.toMatchResult();
            }
            if (ended) {
                throw failure("the output ended without '" + pattern + "'");
            }
            waitUntil(deadline, "the output had no '" + pattern + "' in " + timeout.toSeconds() + " s");
        }
    }

    /**
     * Waits for the stream to end, and returns all of its text.
     *
     * @throws AssertionError with the latest text, if the time runs out first
     */
    public synchronized String waitForEnd(Duration timeout) throws InterruptedException {
        long deadline = System.nanoTime() + timeout.toNanos();
        while (!ended) {
            waitUntil(deadline, "the output did not end in " + timeout.toSeconds() + " s");
        }
        return text();
    }

    private synchronized void waitUntil(long deadline, String complaint) throws InterruptedException {
        long left = deadline - System.nanoTime();
        if (left <= 0) {
            throw failure(complaint);
        }
        TimeUnit.NANOSECONDS.timedWait(this, left);
    }

    private AssertionError failure(String complaint) {
        return new AssertionError(complaint + ". Its last lines:\n" + tail());
    }

    public synchronized String text() {
        return text.toString();
    }

    synchronized String tail() {
        return text.substring(Math.max(0, text.length() - TAIL));
    }
}
