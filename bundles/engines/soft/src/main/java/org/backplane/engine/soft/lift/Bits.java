package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;

/** Instructions that test, scan, count and reorder bits. */
final class Bits {
    private static final Helper TRAILING_ZEROS = Helper.pure(Long.class, "numberOfTrailingZeros");
    private static final Helper LEADING_ZEROS = Helper.pure(Long.class, "numberOfLeadingZeros");
    private static final Helper BIT_COUNT = Helper.pure(Long.class, "bitCount");
    private static final Helper REVERSE_BYTES = Helper.pure(Long.class, "reverseBytes");

    private Bits() {}

    static boolean lift(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.BT, Mnemonic.BTS, Mnemonic.BTR, Mnemonic.BTC -> test(x);
            case Mnemonic.BSF, Mnemonic.BSR -> scan(x);
            case Mnemonic.POPCNT -> {
                Value count = x.call(BIT_COUNT, x.read(1));
                x.write(0, count);
                x.flags.setAll(count.isZero().select(x.constant(Rflags.ZF), x.constant(0)));
            }
            case Mnemonic.BSWAP -> x.write(0, x.call(REVERSE_BYTES, x.read(0)).shiftRight(x.size(0) == 8 ? 0 : 32));
            default -> {
                return false;
            }
        }
        return true;
    }

    private static void test(Lifter x) {
        int size = x.size(0);
        Value index = x.read(1);
        // An index in a register may reach any bit of memory, before the operand or after it.
        Operand target = x.isMemory(0) && x.kind(1) == OpKind.REGISTER
                ? new Operand.Memory(
                        x.memory()
                                .plus(index.signExtend(size).shiftRightSigned(3).and(-size)),
                        size)
                : x.operand(0);
        Value value = x.mnemonic() == Mnemonic.BT ? target.read() : target.readForUpdate();
        Value position = index.and(8L * size - 1);
        Value bit = x.constant(1).shiftLeft(position);
        switch (x.mnemonic()) {
            case Mnemonic.BTS -> target.write(value.or(bit));
            case Mnemonic.BTR -> target.write(value.and(bit.not()));
            case Mnemonic.BTC -> target.write(value.xor(bit));
            default -> {}
        }
        x.flags.setCarry(value.shiftRight(position).and(1));
    }

    private static void scan(Lifter x) {
        Value source = x.read(1);
        Value position = x.mnemonic() == Mnemonic.BSF
                ? x.call(TRAILING_ZEROS, source)
                : x.call(LEADING_ZEROS, source).xor(63);
        ((Operand.General) x.operand(0)).writeIf(source.isNotZero(), position);
        x.flags.setLogic(x.size(0), source);
    }
}
