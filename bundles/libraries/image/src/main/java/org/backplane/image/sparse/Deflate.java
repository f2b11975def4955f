package org.backplane.image.sparse;

import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/** Unpacks deflated blocks. */
public final class Deflate {
    private Deflate() {}

    /** Unpacks as much as fits, and returns how much that was. Anything may follow the stream. */
    public static int unpack(byte[] packed, boolean zlibHeader, byte[] into) throws DataFormatException {
        try (Inflater inflater = new Inflater(!zlibHeader)) {
            inflater.setInput(packed);
            return inflater.inflate(into);
        }
    }
}
