package org.backplane.engine.soft.code;

import org.jspecify.annotations.Nullable;

/** A decoded instruction that may jump. */
abstract class JumpOp extends InstructionOp {
    @Nullable
    Link link;
}
