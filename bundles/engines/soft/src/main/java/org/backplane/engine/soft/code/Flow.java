package org.backplane.engine.soft.code;

import org.backplane.engine.soft.lift.Ending;

/** How a block ends. */
enum Flow {
    NEXT,
    BRANCH,
    JUMP,
    CALL,
    INDIRECT_JUMP,
    INDIRECT_CALL,
    RETURN,
    LEAVE;

    static Flow of(Ending ending) {
        if (ending instanceof Ending.Jump jump) {
            return jump.isCall() ? CALL : JUMP;
        }
        if (ending instanceof Ending.Indirect indirect) {
            return switch (indirect.transfer()) {
                case JUMP -> INDIRECT_JUMP;
                case CALL -> INDIRECT_CALL;
                case RETURN -> RETURN;
            };
        }
        return ending instanceof Ending.Next ? NEXT : ending instanceof Ending.Branch ? BRANCH : LEAVE;
    }

    boolean isDirect() {
        return this == BRANCH || this == JUMP || this == CALL;
    }

    boolean isIndirect() {
        return this == INDIRECT_JUMP || this == INDIRECT_CALL || this == RETURN;
    }

    /** Whether there is a link for the jump. A return needs none. */
    boolean jumps() {
        return isDirect() || this == INDIRECT_JUMP || this == INDIRECT_CALL;
    }

    boolean isCall() {
        return this == CALL || this == INDIRECT_CALL;
    }

    boolean fallsThrough() {
        return this == NEXT || this == BRANCH;
    }
}
