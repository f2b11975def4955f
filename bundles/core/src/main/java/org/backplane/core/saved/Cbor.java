package org.backplane.core.saved;

/** The part of CBOR (RFC 8949) that the values of a state tree need. An item starts with its major type in three bits. */
final class Cbor {
    static final int UNSIGNED = 0;
    static final int NEGATIVE = 1;
    static final int BYTES = 2;
    static final int TEXT = 3;
    static final int ARRAY = 4;
    static final int MAP = 5;

    static final int FALSE = 0xf4;
    static final int TRUE = 0xf5;

    static final int TYPE_SHIFT = 5;

    /** Below this, the other five bits are the item's argument. From it on, they say that 1, 2, 4 or 8 bytes follow. */
    static final int ONE_BYTE_FOLLOWS = 24;

    static final int EIGHT_BYTES_FOLLOW = 27;

    private Cbor() {}
}
