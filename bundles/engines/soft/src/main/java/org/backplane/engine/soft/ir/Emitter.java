package org.backplane.engine.soft.ir;

import static java.lang.constant.ConstantDescs.CD_long;

import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Label;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.reflect.Field;
import java.util.BitSet;
import java.util.Objects;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;

/** Writes an {@link Ir} as bytecode, into an instance method whose one parameter is the {@link Processor}. */
public final class Emitter {
    public static final ClassDesc PROCESSOR = describe(Processor.class);
    public static final int CPU_LOCAL = 1;

    private static final int SLOTS_LOCAL = 2;
    private static final int TLB_LOCAL = 3;
    private static final int FIRST_TEMPORARY = 4;
    private static final ClassDesc LONG_ARRAY = CD_long.arrayType();
    private static final ClassDesc COMPARISONS = describe(Comparisons.class);
    private static final MethodTypeDesc BINARY = MethodTypeDesc.of(CD_long, CD_long, CD_long);

    private final CodeBuilder code;
    private final Schedule schedule;
    private final int[] local;
    private final int[] usesLeft;
    private final BitSet busyTemporaries = new BitSet();

    private Emitter(CodeBuilder code, Ir ir) {
        this.code = code;
        this.schedule = new Schedule(ir.operations);
        this.local = new int[ir.operations.size()];
        this.usesLeft = new int[ir.operations.size()];
    }

    public static ClassDesc describe(Class<?> type) {
        return ClassDesc.ofDescriptor(type.descriptorString());
    }

    /** Loads what all code of the method shares. Whatever changes the current TLB leaves the method. */
    public static void prologue(CodeBuilder code) {
        code.aload(CPU_LOCAL).getfield(PROCESSOR, "slots", LONG_ARRAY).astore(SLOTS_LOCAL);
        code.aload(CPU_LOCAL).getfield(PROCESSOR, "tlb", LONG_ARRAY).astore(TLB_LOCAL);
        // After one access to the last slot, HotSpot needs no range check for any other that is known.
        code.aload(SLOTS_LOCAL).loadConstant(Slots.COUNT - 1).laload().pop2();
    }

    /** Writes code up to its first exit that is always taken. */
    public static void emit(CodeBuilder code, Ir ir) {
        Emitter emitter = new Emitter(code, ir);
        for (Value value : ir.operations) {
            if (emitter.schedule.isStatement(value)) {
                emitter.statement(value);
                if (value.operation == Operation.EXIT && value.inputs[0].isConstant()) {
                    return;
                }
            }
        }
        throw new IllegalArgumentException("the code has no end");
    }

    private void statement(Value value) {
        if (value.operation == Operation.SET) {
            code.aload(SLOTS_LOCAL);
            pushInt(value.inputs[0]);
            push(value.inputs[1]);
            code.lastore();
        } else if (value.operation == Operation.EXIT) {
            exit(value);
        } else if (schedule.uses(value) > 0) {
            compute(value);
            int temporary = busyTemporaries.nextClearBit(0);
            busyTemporaries.set(temporary);
            local[value.position] = temporary;
            usesLeft[value.position] = schedule.uses(value);
            code.lstore(FIRST_TEMPORARY + 2 * temporary);
        } else {
            Class<?> result = invoke(value);
            if (result == long.class) {
                code.pop2();
            } else if (result != void.class) {
                code.pop();
            }
        }
    }

    private void exit(Value exit) {
        Value condition = exit.inputs[0];
        switch ((Exit) Objects.requireNonNull(exit.detail)) {
            case Exit.To to -> branch(condition, true, to.label());
            case Exit.Through through -> {
                Label stay = code.newLabel();
                branch(condition, false, stay);
                for (int i = 1; i < exit.inputs.length; i++) {
                    push(exit.inputs[i]);
                }
                through.body().accept(code);
                if (!condition.isConstant()) {
                    code.labelBinding(stay);
                }
            }
        }
    }

    private void branch(Value condition, boolean when, Label target) {
        if (condition.isConstant()) {
            if (when) {
                code.goto_(target);
            }
            return;
        }
        Operation test = Operation.NOT_EQUAL;
        if (condition.operation.isComparison() && !schedule.isStatement(condition)) {
            test = condition.operation;
            push(condition.inputs[0]);
            push(condition.inputs[1]);
        } else {
            push(condition);
            code.lconst_0();
        }
        code.lcmp();
        switch (when ? test : test.opposite()) {
            case EQUAL -> code.ifeq(target);
            case NOT_EQUAL -> code.ifne(target);
            case LESS -> code.iflt(target);
            default -> code.ifge(target);
        }
    }

    private void push(Value value) {
        if (!schedule.isStatement(value)) {
            compute(value);
            return;
        }
        code.lload(FIRST_TEMPORARY + 2 * local[value.position]);
        if (--usesLeft[value.position] == 0) {
            busyTemporaries.clear(local[value.position]);
        }
    }

    private void pushInt(Value value) {
        if (value.isConstant()) {
            code.loadConstant((int) value.constant);
        } else {
            push(value);
            code.l2i();
        }
    }

    private void compute(Value value) {
        switch (value.operation) {
            case CONSTANT -> code.loadConstant(value.constant);
            case FIELD -> {
                Field field = (Field) Objects.requireNonNull(value.detail);
                code.aload(0).getfield(describe(field.getDeclaringClass()), field.getName(), describe(field.getType()));
                widen(field.getType());
            }
            case GET -> {
                code.aload(SLOTS_LOCAL);
                pushInt(value.inputs[0]);
                code.laload();
            }
            case CALL -> widen(invoke(value));
            case SIGN_EXTEND -> {
                pushInt(value.inputs[0]);
                if (value.inputs[1].is(1)) {
                    code.i2b();
                } else if (value.inputs[1].is(2)) {
                    code.i2s();
                }
                code.i2l();
            }
            case SHIFT_LEFT -> shift(value).lshl();
            case SHIFT_RIGHT -> shift(value).lushr();
            case SHIFT_RIGHT_SIGNED -> shift(value).lshr();
            case ADD -> operands(value).ladd();
            case SUBTRACT -> operands(value).lsub();
            case MULTIPLY -> operands(value).lmul();
            case AND -> operands(value).land();
            case OR -> operands(value).lor();
            case XOR -> operands(value).lxor();
            case EQUAL -> operands(value).invokestatic(COMPARISONS, "equal", BINARY);
            case NOT_EQUAL -> operands(value).invokestatic(COMPARISONS, "notEqual", BINARY);
            case LESS -> operands(value).invokestatic(COMPARISONS, "less", BINARY);
            case NOT_LESS -> operands(value).invokestatic(COMPARISONS, "notLess", BINARY);
            case SET, EXIT -> throw new IllegalArgumentException(value.operation + " has no value");
        }
    }

    private CodeBuilder operands(Value value) {
        push(value.inputs[0]);
        push(value.inputs[1]);
        return code;
    }

    private CodeBuilder shift(Value value) {
        push(value.inputs[0]);
        pushInt(value.inputs[1]);
        return code;
    }

    private void widen(Class<?> type) {
        if (type != long.class) {
            code.i2l();
        }
    }

    private Class<?> invoke(Value call) {
        Helper helper = (Helper) Objects.requireNonNull(call.detail);
        int argument = 0;
        for (Helper.Input input : helper.inputs) {
            if (input.type() == long.class) {
                push(call.inputs[argument++]);
            } else if (input.type().isPrimitive()) {
                pushInt(call.inputs[argument++]);
            } else if (input.type() == long[].class) {
                code.aload(TLB_LOCAL);
            } else {
                code.aload(CPU_LOCAL);
                if (input.field() != null) {
                    code.getfield(PROCESSOR, input.field(), input.descriptor());
                }
            }
        }
        if (helper.isStatic) {
            code.invokestatic(helper.owner, helper.name, helper.descriptor);
        } else {
            code.invokevirtual(helper.owner, helper.name, helper.descriptor);
        }
        return helper.result;
    }
}
