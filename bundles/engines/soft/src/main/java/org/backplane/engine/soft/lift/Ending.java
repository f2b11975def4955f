package org.backplane.engine.soft.lift;

import org.backplane.engine.soft.ir.Value;

/** Where control goes after an instruction. A direct target is the {@link Parameter#IMMEDIATE}. */
public sealed interface Ending {
    record Next() implements Ending {}

    /** To the direct target if the condition holds, and else to the next instruction. */
    record Branch(Value condition) implements Ending {}

    record Jump(boolean isCall) implements Ending {}

    record Indirect(Value target, Transfer transfer) implements Ending {}

    /** To the CPU's main loop. The exit is already in the code. */
    record Left() implements Ending {}

    /** What an indirect jump is for. */
    enum Transfer {
        JUMP,
        CALL,
        RETURN
    }
}
