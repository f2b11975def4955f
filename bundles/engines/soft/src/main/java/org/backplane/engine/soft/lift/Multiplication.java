package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Mnemonic;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;

/** MUL, IMUL, DIV and IDIV. */
final class Multiplication {
    private static final Helper SIGNED_HIGH = Helper.pure(Math.class, "multiplyHigh");
    private static final Helper UNSIGNED_HIGH = Helper.pure(Math.class, "unsignedMultiplyHigh");
    private static final Helper DIVIDE = Helper.checking(Division.class, "unsigned");
    private static final Helper DIVIDE_SIGNED = Helper.checking(Division.class, "signed");
    private static final Helper DIVIDE_WIDE = Helper.checking(Division.class, "unsignedWide");
    private static final Helper DIVIDE_WIDE_SIGNED = Helper.checking(Division.class, "signedWide");

    private Multiplication() {}

    static boolean lift(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.MUL -> multiply(x, false);
            case Mnemonic.IMUL -> multiply(x, true);
            case Mnemonic.DIV -> divide(x, false);
            case Mnemonic.IDIV -> divide(x, true);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static void multiply(Lifter x, boolean signed) {
        int size = x.size(0);
        int count = x.operandCount();
        Value a = extend(count == 1 ? x.ir.get(Slots.RAX) : x.read(count - 2), size, signed);
        Value b = extend(x.read(count - 1), size, signed);
        Value product = a.multiply(b);
        Value high = size == 8 ? x.call(signed ? SIGNED_HIGH : UNSIGNED_HIGH, a, b) : product.shiftRight(8 * size);
        if (count > 1) {
            x.write(0, product);
        } else {
            x.general(Slots.RAX, size).write(product);
            upperHalf(x, size).write(high);
        }
        Value lost;
        if (!signed) {
            lost = high.isNotZero();
        } else if (size == 8) {
            lost = high.isNotEqual(product.shiftRightSigned(63));
        } else {
            lost = product.isNotEqual(product.signExtend(size));
        }
        x.flags.setLogic(size, product.zeroExtend(size));
        x.flags.setCarryAndOverflow(lost, lost);
    }

    private static void divide(Lifter x, boolean signed) {
        int size = x.size(0);
        Value divisor = extend(x.read(0), size, signed);
        Value low = x.general(Slots.RAX, size).read();
        Value high = upperHalf(x, size).read();
        Value quotient;
        if (size == 8) {
            quotient = x.call(signed ? DIVIDE_WIDE_SIGNED : DIVIDE_WIDE, high, low, divisor);
        } else {
            Value dividend = extend(high.shiftLeft(8 * size).or(low), 2 * size, signed);
            quotient = x.call(signed ? DIVIDE_SIGNED : DIVIDE, dividend, divisor, x.constant(8L * size));
        }
        x.general(Slots.RAX, size).write(quotient);
        upperHalf(x, size).write(low.subtract(quotient.multiply(divisor)));
    }

    private static Operand upperHalf(Lifter x, int size) {
        return size == 1 ? x.ah() : x.general(Slots.RDX, size);
    }

    private static Value extend(Value value, int size, boolean signed) {
        return signed ? value.signExtend(size) : value.zeroExtend(size);
    }
}
