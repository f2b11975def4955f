package org.backplane.engine.soft.lift.fp;

import static com.github.icedland.iced.x86.Mnemonic.*;

import com.github.icedland.iced.x86.ConditionCode;
import com.github.icedland.iced.x86.MemorySize;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Address;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.x87.Comparisons;
import org.backplane.engine.soft.x87.Loads;
import org.backplane.engine.soft.x87.Logarithms;
import org.backplane.engine.soft.x87.Operations;
import org.backplane.engine.soft.x87.Sources;
import org.backplane.engine.soft.x87.Stores;
import org.backplane.engine.soft.x87.Trigonometry;
import org.backplane.engine.soft.x87.X87;

/** The x87 instructions that compute or move numbers. */
record X87Instructions(Lifter x) {
    private static final Helper STORE = Helper.faulting(Transfers.class, "storeNumber");
    private static final Helper NOTE_INSTRUCTION = Helper.faulting(Transfers.class, "noteInstruction");
    private static final Helper NOTE_OPERAND = Helper.ordered(Transfers.class, "noteOperand");

    static boolean lift(Lifter x) {
        Traps.awaitX87(x);
        X87Instructions instructions = new X87Instructions(x);
        if (!instructions.move() && !instructions.compute() && !instructions.compare()) {
            return false;
        }
        if (instructions.hasMemory()) {
            x.call(NOTE_OPERAND, x.constant(x.segment()), x.memory().offset());
        }
        x.call(NOTE_INSTRUCTION);
        return true;
    }

    private boolean move() {
        switch (x.mnemonic()) {
            case FLD, FILD, FBLD -> load();
            case FLD1 -> call(Loads.class, "constant", x.constant(0));
            case FLDL2T -> call(Loads.class, "constant", x.constant(1));
            case FLDL2E -> call(Loads.class, "constant", x.constant(2));
            case FLDPI -> call(Loads.class, "constant", x.constant(3));
            case FLDLG2 -> call(Loads.class, "constant", x.constant(4));
            case FLDLN2 -> call(Loads.class, "constant", x.constant(5));
            case FLDZ -> call(Loads.class, "constant", x.constant(6));
            case FST, FIST -> store(false);
            case FSTP, FISTP, FISTTP, FBSTP -> store(true);
            case FSTPNCE -> call(Loads.class, "copyIfAnyAndPop", lastRegister());
            case FXCH -> call(Loads.class, "exchange", lastRegister());
            case FCMOVB -> moveIf(ConditionCode.B);
            case FCMOVE -> moveIf(ConditionCode.E);
            case FCMOVBE -> moveIf(ConditionCode.BE);
            case FCMOVU -> moveIf(ConditionCode.P);
            case FCMOVNB -> moveIf(ConditionCode.AE);
            case FCMOVNE -> moveIf(ConditionCode.NE);
            case FCMOVNBE -> moveIf(ConditionCode.A);
            case FCMOVNU -> moveIf(ConditionCode.NP);
            case FINCSTP -> call(X87.class, "rotate", x.constant(1));
            case FDECSTP -> call(X87.class, "rotate", x.constant(-1));
            case FFREE -> call(X87.class, "free", lastRegister());
            case FFREEP -> {
                call(X87.class, "free", lastRegister());
                call(X87.class, "pop");
            }
            case FNOP -> {}
            default -> {
                return false;
            }
        }
        return true;
    }

    private boolean compute() {
        switch (x.mnemonic()) {
            case FADD, FIADD, FADDP -> arithmetic("add", FADDP);
            case FSUB, FISUB, FSUBP -> arithmetic("subtract", FSUBP);
            case FSUBR, FISUBR, FSUBRP -> arithmetic("subtractReversed", FSUBRP);
            case FMUL, FIMUL, FMULP -> arithmetic("multiply", FMULP);
            case FDIV, FIDIV, FDIVP -> arithmetic("divide", FDIVP);
            case FDIVR, FIDIVR, FDIVRP -> arithmetic("divideReversed", FDIVRP);
            case FCHS, FABS -> call(Loads.class, "changeSign", is(FABS));
            case FSQRT -> call(Operations.class, "squareRoot");
            case FRNDINT -> call(Operations.class, "roundToIntegral");
            case FSCALE -> call(Operations.class, "scale");
            case FXTRACT -> call(Operations.class, "extract");
            case FPREM, FPREM1 -> call(Operations.class, "remainder", is(FPREM1));
            case FSIN, FCOS -> call(Trigonometry.class, "sine", is(FCOS));
            case FSINCOS -> call(Trigonometry.class, "sineAndCosine");
            case FPTAN -> call(Trigonometry.class, "tangent");
            case FPATAN -> call(Trigonometry.class, "arcTangent");
            case F2XM1 -> call(Logarithms.class, "powerOfTwoMinusOne");
            case FYL2X -> call(Logarithms.class, "logarithm");
            case FYL2XP1 -> call(Logarithms.class, "logarithmOfOnePlus");
            default -> {
                return false;
            }
        }
        return true;
    }

    private boolean compare() {
        switch (x.mnemonic()) {
            case FCOM, FICOM, FUCOM -> compare("toConditionCodes", is(FUCOM), 0);
            case FCOMP, FICOMP, FUCOMP -> compare("toConditionCodes", is(FUCOMP), 1);
            case FCOMPP, FUCOMPP -> compare("toConditionCodes", is(FUCOMPP), 2);
            case FCOMI, FUCOMI -> x.flags.setAll(compare("toFlags", is(FUCOMI), 0));
            case FCOMIP, FUCOMIP -> x.flags.setAll(compare("toFlags", is(FUCOMIP), 1));
            case FTST -> {
                call(Sources.class, "integer", x.constant(0));
                call(Comparisons.class, "toConditionCodes", x.constant(0), x.constant(0));
            }
            case FXAM -> call(Comparisons.class, "examine");
            default -> {
                return false;
            }
        }
        return true;
    }

    private Value compare(String name, Value quiet, int pops) {
        fetchSource();
        return call(Comparisons.class, name, quiet, x.constant(pops));
    }

    private void arithmetic(String name, int poppingMnemonic) {
        fetchSource();
        call(Operations.class, name, hasMemory() ? x.constant(0) : x.register(0), is(poppingMnemonic));
    }

    private void moveIf(int condition) {
        call(Loads.class, "moveIf", lastRegister(), x.flags.condition(condition));
    }

    private void load() {
        if (!hasMemory()) {
            call(Loads.class, "register", lastRegister());
        } else if (x.memoryType() == MemorySize.FLOAT80) {
            call(Loads.class, "extended", tenBytes());
        } else {
            fetchSource();
            call(Loads.class, "source");
        }
    }

    private void fetchSource() {
        if (!hasMemory()) {
            call(Sources.class, "register", x.operandCount() == 0 ? x.constant(1) : lastRegister());
            return;
        }
        switch (x.memoryType()) {
            case MemorySize.FLOAT32 -> call(Sources.class, "single", x.read(0));
            case MemorySize.FLOAT64 -> call(Sources.class, "real", x.read(0));
            case MemorySize.BCD -> call(Sources.class, "decimal", tenBytes());
            default -> call(Sources.class, "integer", x.read(0).signExtend(x.size(0)));
        }
    }

    private Value[] tenBytes() {
        Address address = x.memory();
        address.linear(10, false); // The segment's limit counts before either page does.
        return new Value[] {address.load(8), address.plus(8).load(2)};
    }

    private void store(boolean pop) {
        Value pops = x.constant(pop ? 1 : 0);
        if (!hasMemory()) {
            call(Loads.class, "copy", lastRegister(), pops);
            return;
        }
        Value zero = x.constant(0);
        Vector bits = switch (x.memoryType()) {
            case MemorySize.FLOAT32 -> new Vector(call(Stores.class, "single"), zero);
            case MemorySize.FLOAT64 -> new Vector(call(Stores.class, "real"), zero);
            case MemorySize.FLOAT80 ->
                new Vector(call(Loads.class, "significand", zero), call(Loads.class, "signAndExponent", zero));
            case MemorySize.BCD -> new Vector(call(Stores.class, "decimalLow"), call(Stores.class, "decimalHigh"));
            default -> new Vector(call(Stores.class, "integer", x.constant(8L * x.size(0)), is(FISTTP)), zero);
        };
        Address target = x.memory();
        x.call(STORE, target.linear(x.size(0), true), x.constant(x.size(0)), bits.low(), bits.high(), target.site());
        call(Stores.class, "finish", pops);
    }

    private boolean hasMemory() {
        return x.isMemory(0);
    }

    private Value lastRegister() {
        return x.register(x.operandCount() - 1);
    }

    private Value is(int mnemonic) {
        return x.constant(x.mnemonic() == mnemonic ? 1 : 0);
    }

    private Value call(Class<?> owner, String name, Value... arguments) {
        return x.call(Helper.ordered(owner, name), arguments);
    }
}
