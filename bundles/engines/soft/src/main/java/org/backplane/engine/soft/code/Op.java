package org.backplane.engine.soft.code;

import org.backplane.engine.soft.cpu.Processor;
import org.jspecify.annotations.Nullable;

/** A step of guest code: an interpreted instruction, a link between blocks, or an entry to a translated region. */
public abstract class Op implements Cloneable {
    /** Tells the links that lead here to ask the block again. */
    boolean isSuperseded;

    /** Runs, and returns what runs next; or sets {@link Processor#rip} and returns null to go back to the main loop. */
    public abstract @Nullable Op execute(Processor cpu);

    /** Instances of a generated class are made by copying the first, which needs no further generated code. */
    final Op copy() {
        try {
            return (Op) clone();
        } catch (CloneNotSupportedException e) {
            throw new AssertionError(e);
        }
    }
}
