package org.backplane.engine.soft.code;

import static java.lang.constant.ConstantDescs.CD_boolean;
import static java.lang.constant.ConstantDescs.CD_int;
import static java.lang.constant.ConstantDescs.CD_long;
import static org.backplane.engine.soft.ir.Emitter.CPU_LOCAL;
import static org.backplane.engine.soft.ir.Emitter.PROCESSOR;

import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Label;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.util.List;
import org.backplane.engine.soft.ir.Emitter;
import org.backplane.engine.soft.ir.Exit;

/** The bytecode by which control leaves a region. Exits of a kind share their code, which keeps the method small. */
final class RegionExits {
    private static final ClassDesc REGION_OP = Emitter.describe(RegionOp.class);
    private static final ClassDesc CODE_CACHE = Emitter.describe(CodeCache.class);
    private static final ClassDesc CALLS = Emitter.describe(Calls.class);
    private static final MethodTypeDesc CHAIN = MethodTypeDesc.of(OpClasses.OP, CD_long, CD_int, PROCESSOR);
    private static final MethodTypeDesc JUMP = MethodTypeDesc.of(OpClasses.OP, CD_long);
    private static final MethodTypeDesc CALL = MethodTypeDesc.of(REGION_OP, CD_long, CD_int, PROCESSOR);
    private static final MethodTypeDesc CALL_INDIRECT = MethodTypeDesc.of(REGION_OP, CD_long, PROCESSOR);
    private static final MethodTypeDesc FINISH = MethodTypeDesc.of(CD_boolean, CD_long, OpClasses.OP, PROCESSOR);

    private final CodeBuilder code;
    private final List<Way> exits;
    private final Label chain;
    private final Label detour;
    private final Label lookUp;

    RegionExits(CodeBuilder code, List<Way> exits) {
        this.code = code;
        this.exits = exits;
        this.chain = code.newLabel();
        this.detour = code.newLabel();
        this.lookUp = code.newLabel();
    }

    /** By a link. */
    Exit through(Way way) {
        return new Exit.Through(_ ->
                code.aload(0).loadConstant(way.offset()).loadConstant(add(way)).goto_(chain));
    }

    Exit detour(Way way) {
        return new Exit.Through(_ -> code.loadConstant(add(way)).goto_(detour));
    }

    /** To the address that is the argument. */
    Exit lookUp() {
        return new Exit.Through(_ -> code.goto_(lookUp));
    }

    /** A direct call, whose argument is the return address. */
    Exit call(Way way, Label afterReturn) {
        return new Exit.Through(_ -> {
            int exit = add(way);
            Label asJump = code.newLabel();
            code.aload(0).loadConstant(way.offset()).loadConstant(exit).aload(CPU_LOCAL);
            code.invokevirtual(REGION_OP, "call", CALL).dup().ifnull(asJump);
            runCallee(afterReturn);
            code.labelBinding(asJump).pop().pop2();
            code.aload(0).loadConstant(way.offset()).loadConstant(exit).goto_(chain);
        });
    }

    /** An indirect call, whose arguments are the target, the return address, and the target again. */
    Exit callIndirect(Label afterReturn) {
        return new Exit.Through(_ -> {
            Label asJump = code.newLabel();
            code.aload(CPU_LOCAL)
                    .invokestatic(REGION_OP, "callIndirect", CALL_INDIRECT)
                    .dup()
                    .ifnull(asJump);
            Label returned = code.newLabel();
            runCallee(returned);
            code.labelBinding(returned).pop2().goto_(afterReturn);
            code.labelBinding(asJump).pop().pop2().goto_(lookUp);
        });
    }

    /** Each call has a call site of its own, which sees one class, so HotSpot makes it a direct call. */
    private void runCallee(Label returned) {
        code.aload(CPU_LOCAL).invokevirtual(OpClasses.OP, "execute", OpClasses.EXECUTE);
        code.aload(CPU_LOCAL).invokestatic(CALLS, "finish", FINISH).ifne(returned);
        code.aconst_null().areturn();
    }

    void writeSharedCode() {
        code.labelBinding(chain)
                .aload(CPU_LOCAL)
                .invokevirtual(REGION_OP, "chain", CHAIN)
                .areturn();
        code.labelBinding(detour).aload(0).getfield(REGION_OP, "exits", OpClasses.OP.arrayType());
        code.swap().aaload().areturn();
        code.labelBinding(lookUp)
                .aload(CPU_LOCAL)
                .getfield(PROCESSOR, "code", CODE_CACHE)
                .dup_x2()
                .pop();
        code.invokevirtual(CODE_CACHE, "jump", JUMP).areturn();
    }

    private int add(Way exit) {
        exits.add(exit);
        return exits.size() - 1;
    }
}
