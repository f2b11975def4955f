package org.backplane.engine.soft.lift.fp;

import static com.github.icedland.iced.x86.Mnemonic.*;

import java.util.function.UnaryOperator;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Lifter;

/** SSE's conversions among integers, singles and doubles. Sizes are those of a lane, in bytes. */
record Conversions(Lifter x, Vectors v) {
    /** Whether this is a conversion that needs SSE though it may name no XMM register. */
    static boolean isToInteger(Lifter x) {
        return switch (x.mnemonic()) {
            case CVTSS2SI, CVTTSS2SI, CVTSD2SI, CVTTSD2SI, CVTPS2PI, CVTTPS2PI, CVTPD2PI, CVTTPD2PI -> true;
            default -> false;
        };
    }

    static boolean lift(Lifter x, Vectors v) {
        return new Conversions(x, v).lift();
    }

    private boolean lift() {
        switch (x.mnemonic()) {
            case CVTSI2SS -> scalar(x.size(1), 4, fromInteger(x.size(1), 4));
            case CVTSI2SD -> scalar(x.size(1), 8, fromInteger(x.size(1), 8));
            case CVTSS2SD -> scalar(4, 8, function(4, "toDouble"));
            case CVTSD2SS -> scalar(8, 4, function(8, "toSingle"));
            case CVTSS2SI -> toGeneral(4, "toInteger");
            case CVTSD2SI -> toGeneral(8, "toInteger");
            case CVTTSS2SI -> toGeneral(4, "truncate");
            case CVTTSD2SI -> toGeneral(8, "truncate");
            case CVTDQ2PS -> v.write(0, packed(4, 4, 4, fromInteger(4, 4)));
            case CVTDQ2PD, CVTPI2PD -> v.write(0, packed(2, 4, 8, fromInteger(4, 8)));
            case CVTPI2PS ->
                x.ir.set(x.register(0), packed(2, 4, 4, fromInteger(4, 4)).low());
            case CVTPS2PD -> v.write(0, packed(2, 4, 8, function(4, "toDouble")));
            case CVTPD2PS -> v.write(0, packed(2, 8, 4, function(8, "toSingle")));
            case CVTPS2DQ -> v.write(0, packed(4, 4, 4, toInteger(4, "toInteger", 4)));
            case CVTTPS2DQ -> v.write(0, packed(4, 4, 4, toInteger(4, "truncate", 4)));
            case CVTPS2PI -> v.write(0, packed(2, 4, 4, toInteger(4, "toInteger", 4)));
            case CVTTPS2PI -> v.write(0, packed(2, 4, 4, toInteger(4, "truncate", 4)));
            case CVTPD2DQ, CVTPD2PI -> v.write(0, packed(2, 8, 4, toInteger(8, "toInteger", 4)));
            case CVTTPD2DQ, CVTTPD2PI -> v.write(0, packed(2, 8, 4, toInteger(8, "truncate", 4)));
            default -> {
                return false;
            }
        }
        return true;
    }

    private UnaryOperator<Value> function(int size, String name) {
        return lane -> x.call(PackedFloats.helper(size, name), lane);
    }

    private UnaryOperator<Value> fromInteger(int from, int to) {
        return lane -> function(to, "fromInteger").apply(lane.signExtend(from));
    }

    private UnaryOperator<Value> toInteger(int from, String name, int to) {
        return lane -> x.call(PackedFloats.helper(from, name), lane, x.constant(8L * to))
                .zeroExtend(to);
    }

    private Value convertFirst(int from, UnaryOperator<Value> function) {
        Value result = function.apply(v.read(1).lane(from, 0));
        Traps.settleSse(x);
        return result;
    }

    private void scalar(int from, int to, UnaryOperator<Value> function) {
        Value result = convertFirst(from, function);
        x.ir.set(x.register(0), v.read(0).withFirst(to, result).low());
    }

    private void toGeneral(int from, String name) {
        x.write(0, convertFirst(from, toInteger(from, name, x.size(0))));
    }

    /** Converts so many lanes, and clears the rest. */
    private Vector packed(int count, int from, int to, UnaryOperator<Value> function) {
        Vector source = v.read(1);
        if (v.isMmx()) {
            FloatingPoint.enterMmx(x); // even if the conversion traps
        }
        Vector result = Vector.ofLanes(to, i -> i < count ? function.apply(source.lane(from, i)) : x.constant(0));
        Traps.settleSse(x);
        return result;
    }
}
