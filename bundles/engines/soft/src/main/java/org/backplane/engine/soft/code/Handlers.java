package org.backplane.engine.soft.code;

import static java.lang.constant.ConstantDescs.CD_long;

import com.github.icedland.iced.x86.Instruction;
import java.lang.classfile.CodeBuilder;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.backplane.engine.soft.cpu.Mode;
import org.backplane.engine.soft.ir.Emitter;
import org.backplane.engine.soft.ir.Exit;
import org.backplane.engine.soft.ir.Ir;
import org.backplane.engine.soft.lift.Ending;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.lift.Shape;
import org.jspecify.annotations.Nullable;

/** The interpreter: a class for each {@link Shape} of instruction, generated when first met and shared by all CPUs. */
public final class Handlers {
    /** The first op of a shape, or null if the shape does nothing; and where control goes after it. */
    record Handler(@Nullable InstructionOp prototype, Flow flow) {}

    private static final ClassDesc INSTRUCTION_OP = Emitter.describe(InstructionOp.class);
    private static final ClassDesc JUMP_OP = Emitter.describe(JumpOp.class);
    private static final MethodTypeDesc FOLLOW = MethodTypeDesc.of(OpClasses.OP, CD_long, Emitter.PROCESSOR);

    private static final Exit TO_NEXT = new Exit.Through(
            code -> code.aload(0).getfield(INSTRUCTION_OP, "next", OpClasses.OP).areturn());
    private static final Exit TAKEN =
            new Exit.Through(code -> follow(code.aload(0).getfield(JUMP_OP, "link", OpClasses.LINK)));
    private static final Exit NOT_TAKEN = new Exit.Through(code ->
            follow(code.aload(0).getfield(INSTRUCTION_OP, "next", OpClasses.OP).checkcast(OpClasses.LINK)));
    private static final Exit INDIRECT = new Exit.Through(code -> code.aload(0)
            .getfield(JUMP_OP, "link", OpClasses.LINK)
            .dup_x2()
            .pop()
            .aload(Emitter.CPU_LOCAL)
            .invokevirtual(OpClasses.LINK, "followTo", FOLLOW)
            .areturn());

    private final Map<Long, Handler> byShape = new ConcurrentHashMap<>();

    Handler of(Instruction instruction, Mode mode) {
        // The multiplication spreads the key's bits, and maps no two keys to one.
        Long key = Shape.key(instruction, mode) * 0x9e37_79b9_7f4a_7c15L;
        Handler handler = byShape.get(key);
        if (handler == null) {
            handler = generate(instruction, mode);
            byShape.put(key, handler);
        }
        return handler;
    }

    /** Follows the link that is on the stack. */
    private static void follow(CodeBuilder code) {
        code.aload(Emitter.CPU_LOCAL)
                .invokevirtual(OpClasses.LINK, "execute", OpClasses.EXECUTE)
                .areturn();
    }

    private static Handler generate(Instruction instruction, Mode mode) {
        Ir ir = new Ir();
        Ending ending = Lifter.lift(ir, mode, instruction, parameter -> ir.field(InstructionOp.field(parameter)));
        if (ending instanceof Ending.Next) {
            if (ir.isEmpty()) {
                return new Handler(null, Flow.NEXT);
            }
            ir.exit(TO_NEXT);
        } else if (ending instanceof Ending.Branch branch) {
            ir.exitIf(branch.condition(), TAKEN);
            ir.exit(NOT_TAKEN);
        } else if (ending instanceof Ending.Jump) {
            ir.exit(TAKEN);
        } else if (ending instanceof Ending.Indirect indirect) {
            ir.exit(indirect.transfer() == Ending.Transfer.RETURN ? Calls.RETURN : INDIRECT, indirect.target());
        }
        Flow flow = Flow.of(ending);
        Class<? extends Op> parent = flow.jumps() ? JumpOp.class : InstructionOp.class;
        byte[] classFile = OpClasses.build("Handler" + instruction.getCode(), parent, code -> Emitter.emit(code, ir));
        return new Handler(OpClasses.instantiate(classFile, InstructionOp.class), flow);
    }
}
