package org.backplane.core.migration;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** A message that was received, whose body has a length that its kind allows. */
@SuppressWarnings("ArrayRecordComponent") // Frames are never compared.
record Frame(Message message, byte[] body) {
    ByteBuffer fields() {
        return ByteBuffer.wrap(body);
    }

    byte[] from(int offset) {
        return Arrays.copyOfRange(body, offset, body.length);
    }

    /** The body as a line that is safe to show on a terminal. */
    String text() {
        return printable(new String(body, UTF_8));
    }

    static String printable(String text) {
        return text.replaceAll("\\p{Cc}", " ");
    }
}
