package org.backplane.image.sparse;

import org.backplane.image.format.Run;

/** What a map says of a block. */
public sealed interface Place {

    /** It is the parent's, and so are the next {@code blocks - 1}. */
    record Absent(long blocks) implements Place {}

    record Zeros() implements Place {}

    /** Its bytes lie in the file as they are. */
    record Plain(long position) implements Place {}

    /** It is compressed, and takes at most {@code length} bytes. */
    record Packed(long position, int length) implements Place {}

    /** How many blocks this speaks for. */
    default long blocks() {
        return 1;
    }

    default Run.Kind kind() {
        return switch (this) {
            case Absent _ -> Run.Kind.ABSENT;
            case Zeros _ -> Run.Kind.ZEROS;
            case Plain _, Packed _ -> Run.Kind.DATA;
        };
    }
}
