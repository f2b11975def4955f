package org.backplane.engine.soft.code;

import com.github.icedland.iced.x86.Instruction;
import java.lang.reflect.Field;
import java.util.Locale;
import org.backplane.engine.soft.lift.Parameter;
import org.backplane.engine.soft.lift.Shape;
import org.jspecify.annotations.Nullable;

/** A decoded instruction. Its class, generated for its {@link Shape}, reads its {@link Parameter}s from here. */
abstract class InstructionOp extends Op {
    byte register0;
    byte register1;
    byte base;
    byte index;
    byte scale;
    short offset;
    short site;
    short nextOffset;
    long displacement;
    long immediate;

    /** The next instruction, or at the end of a block the link to the next one. */
    @Nullable
    Op next;

    static Field field(Parameter parameter) {
        return fieldNamed(
                switch (parameter) {
                    case REGISTER_0 -> "register0";
                    case REGISTER_1 -> "register1";
                    case NEXT_OFFSET -> "nextOffset";
                    default -> parameter.name().toLowerCase(Locale.ROOT);
                });
    }

    private static Field fieldNamed(String name) {
        try {
            return InstructionOp.class.getDeclaredField(name);
        } catch (NoSuchFieldException e) {
            throw new LinkageError(name, e);
        }
    }

    void take(Instruction instruction) {
        register0 = (byte) Parameter.REGISTER_0.of(instruction);
        register1 = (byte) Parameter.REGISTER_1.of(instruction);
        base = (byte) Parameter.BASE.of(instruction);
        index = (byte) Parameter.INDEX.of(instruction);
        scale = (byte) Parameter.SCALE.of(instruction);
        offset = (short) Parameter.OFFSET.of(instruction);
        site = (short) Parameter.SITE.of(instruction);
        nextOffset = (short) Parameter.NEXT_OFFSET.of(instruction);
        displacement = Parameter.DISPLACEMENT.of(instruction);
        immediate = Parameter.IMMEDIATE.of(instruction);
    }
}
