package org.backplane.engine.soft.ir;

import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Label;
import java.util.function.Consumer;

/** A way out of a stretch of generated code. */
public sealed interface Exit {
    /** Goes to another place in the same method. */
    record To(Label label) implements Exit {}

    /** Runs bytecode that does not fall through, with the exit's arguments on the stack. */
    record Through(Consumer<CodeBuilder> body) implements Exit {}
}
