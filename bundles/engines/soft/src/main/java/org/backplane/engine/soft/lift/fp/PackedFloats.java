package org.backplane.engine.soft.lift.fp;

import static com.github.icedland.iced.x86.Mnemonic.*;

import com.github.icedland.iced.x86.MemorySize;
import java.util.function.BinaryOperator;
import java.util.function.IntFunction;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.simd.Doubles;
import org.backplane.engine.soft.simd.Singles;

/**
 * SSE's arithmetic on singles and doubles.
 *
 * @param size the bytes in a lane
 * @param scalar whether the instruction works on the lowest lane alone
 */
record PackedFloats(Lifter x, Vectors v, int size, boolean scalar) {
    static boolean lift(Lifter x, Vectors v) {
        // iced gives a register form the memory type of its twin.
        int type = x.memoryType();
        return new PackedFloats(x, v, MemorySize.getElementSize(type), !MemorySize.isPacked(type)).lift();
    }

    private boolean lift() {
        switch (x.mnemonic()) {
            case ADDSS, ADDSD, ADDPS, ADDPD -> combine(binary("add"));
            case SUBSS, SUBSD, SUBPS, SUBPD -> combine(binary("subtract"));
            case MULSS, MULSD, MULPS, MULPD -> combine(binary("multiply"));
            case DIVSS, DIVSD, DIVPS, DIVPD -> combine(binary("divide"));
            case MINSS, MINSD, MINPS, MINPD -> combine(binary("minimum"));
            case MAXSS, MAXSD, MAXPS, MAXPD -> combine(binary("maximum"));
            case CMPSS, CMPSD, CMPPS, CMPPD -> combine((a, b) -> call("test", a, b, x.immediate()));
            case SQRTSS, SQRTSD, SQRTPS, SQRTPD -> combine((_, b) -> call("squareRoot", b));
            case ROUNDSS, ROUNDSD, ROUNDPS, ROUNDPD -> combine((_, b) -> call("roundToIntegral", b, x.immediate()));
            case RCPSS, RCPPS -> combine((_, b) -> call("reciprocal", b));
            case RSQRTSS, RSQRTPS -> combine((_, b) -> call("reciprocalSquareRoot", b));
            case ADDSUBPS, ADDSUBPD -> alternate();
            case HADDPS, HADDPD -> horizontal(binary("add"));
            case HSUBPS, HSUBPD -> horizontal(binary("subtract"));
            case DPPS, DPPD -> dotProduct();
            case COMISS, COMISD -> compare(false);
            case UCOMISS, UCOMISD -> compare(true);
            default -> {
                return false;
            }
        }
        return true;
    }

    /** The function of that name in {@link Singles} or {@link Doubles}. */
    static Helper helper(int size, String name) {
        return Helper.ordered(size == 4 ? Singles.class : Doubles.class, name);
    }

    private Value call(String name, Value... arguments) {
        return x.ir.call(helper(size, name), Value.mask(size), arguments);
    }

    private BinaryOperator<Value> binary(String name) {
        return (a, b) -> call(name, a, b);
    }

    private void combine(BinaryOperator<Value> function) {
        Vector b = v.read(1);
        Vector a = v.read(0);
        deliver(a, i -> function.apply(a.lane(size, i), b.lane(size, i)));
    }

    private void alternate() {
        Vector b = v.read(1);
        Vector a = v.read(0);
        deliver(a, i -> call(i % 2 == 0 ? "subtract" : "add", a.lane(size, i), b.lane(size, i)));
    }

    private void horizontal(BinaryOperator<Value> function) {
        Vector b = v.read(1);
        Vector a = v.read(0);
        int lanes = 16 / size;
        deliver(a, i -> {
            Vector pairs = 2 * i < lanes ? a : b;
            return function.apply(pairs.lane(size, 2 * i % lanes), pairs.lane(size, 2 * i % lanes + 1));
        });
    }

    private void deliver(Vector target, IntFunction<Value> lane) {
        Vector result = scalar ? target.withFirst(size, lane.apply(0)) : Vector.ofLanes(size, lane);
        Traps.settleSse(x);
        if (scalar) {
            x.ir.set(x.register(0), result.low());
        } else {
            v.write(0, result);
        }
    }

    /** Each round of products or sums can trap on its own. Lanes that are left out multiply zero by zero. */
    private void dotProduct() {
        Vector chosen = Rearrangements.maskOf(x, x.immediate().shiftRight(4), size);
        Vector b = v.read(1).zip(chosen, Value::and);
        Vector a = v.read(0).zip(chosen, Value::and);
        Value[] terms = new Value[16 / size];
        for (int i = 0; i < terms.length; i++) {
            terms[i] = call("multiply", a.lane(size, i), b.lane(size, i));
        }
        for (int count = terms.length / 2; count > 0; count /= 2) {
            Traps.settleSse(x);
            for (int i = 0; i < count; i++) {
                terms[i] = call("add", terms[2 * i], terms[2 * i + 1]);
            }
        }
        Vector wanted = Rearrangements.maskOf(x, x.immediate(), size);
        deliver(a, i -> terms[0].and(wanted.lane(size, i)));
    }

    private void compare(boolean quiet) {
        Value b = v.read(1).lane(size, 0);
        Value relation = call("compare", v.read(0).lane(size, 0), b, x.constant(quiet ? 1 : 0));
        Traps.settleSse(x);
        x.flags.setAll(relation);
    }
}
