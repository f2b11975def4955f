package org.backplane.image.format;

/** A stretch of a layer that is all of one kind. */
public record Run(Kind kind, long length) {
    /** What a layer knows of some sectors. */
    public enum Kind {
        DATA,

        /** They are zeros, whatever the parent has there. */
        ZEROS,

        /** They are the parent's, or zeros if there is none. */
        ABSENT
    }
}
