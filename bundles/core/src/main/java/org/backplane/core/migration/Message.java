package org.backplane.core.migration;

import static org.backplane.api.engine.SystemBus.PAGE_SIZE;

import org.backplane.core.saved.StateCodec;

/** The kinds of frame, with their tags and the lengths that their bodies may have. docs/migration.md gives the order. */
enum Message {
    /** The stream's version, and proof of the secret. It is the same in every version. */
    HELLO(1, Greeting.LENGTH),
    DENIED(2, 0),
    /** The attempt's id, its timeout in milliseconds, and the machine as it is now, without its RAM. */
    OFFER(3, Long.BYTES + Integer.BYTES, Long.BYTES + Integer.BYTES + StateCodec.MAX_BYTES),
    /** A page's address and its bytes. */
    PAGE(4, Long.BYTES + PAGE_SIZE),
    /** The address of a page that was sent, and has become zeros. */
    ZERO(5, Long.BYTES),
    END_OF_ROUND(6, 0),
    /** Whether the machine was running, and its last state. */
    STATE(7, 1, 1 + StateCodec.MAX_BYTES),
    /** The receiver has done all that came before. */
    READY(8, 0),
    /** The sender will not run the machine again, unless it hears {@link #REFUSED}. */
    COMMIT(9, 0),
    /** The machine is the receiver's. */
    TAKEN(10, 0),
    /** Why the receiver has not taken the machine. It holds nothing of this attempt, and never will. */
    REFUSED(11, 0, 4096),
    /** The id of an attempt whose {@link #COMMIT} went unanswered. */
    ASK(12, Long.BYTES),
    /** The sender has heard {@link #TAKEN}, and will not ask. */
    GOODBYE(13, 0);

    final int tag;
    final int shortest;
    final int longest;

    Message(int tag, int length) {
        this(tag, length, length);
    }

    Message(int tag, int shortest, int longest) {
        this.tag = tag;
        this.shortest = shortest;
        this.longest = longest;
    }
}
