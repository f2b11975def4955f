package org.backplane.engine.soft.lift.fp;

import static com.github.icedland.iced.x86.Mnemonic.*;
import static org.backplane.engine.soft.simd.Lanes.BYTES;
import static org.backplane.engine.soft.simd.Lanes.DWORDS;
import static org.backplane.engine.soft.simd.Lanes.QWORD;
import static org.backplane.engine.soft.simd.Lanes.WORDS;

import java.util.function.BinaryOperator;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.simd.Lanes;
import org.backplane.engine.soft.simd.Shuffles;

/** Shuffles, blends, and the instructions that change the width of lanes. */
record Rearrangements(Lifter x, Vectors v) {
    private static final Helper WORDS_IN_ORDER = Helper.pure(Shuffles.class, "words");
    private static final Helper BYTES_IN_ORDER = Helper.pure(Shuffles.class, "bytes");
    private static final Helper WINDOW = Helper.pure(Shuffles.class, "window");
    private static final Helper MASK_OF = Helper.pure(Shuffles.class, "maskOf");
    private static final Helper SPREAD = Helper.pure(Lanes.class, "spread");

    static boolean lift(Lifter x, Vectors v) {
        return new Rearrangements(x, v).lift();
    }

    private boolean lift() {
        switch (x.mnemonic()) {
            case PUNPCKLBW -> unpack(1, 0);
            case PUNPCKLWD -> unpack(2, 0);
            case PUNPCKLDQ, UNPCKLPS -> unpack(4, 0);
            case PUNPCKLQDQ, UNPCKLPD -> unpack(8, 0);
            case PUNPCKHBW -> unpack(1, 1);
            case PUNPCKHWD -> unpack(2, 1);
            case PUNPCKHDQ, UNPCKHPS -> unpack(4, 1);
            case PUNPCKHQDQ, UNPCKHPD -> unpack(8, 1);
            case PACKSSWB -> narrow(v, shuffle("packSigned", 1));
            case PACKSSDW -> narrow(v, shuffle("packSigned", 2));
            case PACKUSWB -> narrow(v, shuffle("packUnsigned", 1));
            case PACKUSDW -> narrow(v, shuffle("packUnsigned", 2));
            case PMOVZXBW -> extend("widen", 1, 2);
            case PMOVZXBD -> extend("widen", 1, 4);
            case PMOVZXBQ -> extend("widen", 1, 8);
            case PMOVZXWD -> extend("widen", 2, 4);
            case PMOVZXWQ -> extend("widen", 2, 8);
            case PMOVZXDQ -> extend("widen", 4, 8);
            case PMOVSXBW -> extend("widenSigned", 1, 2);
            case PMOVSXBD -> extend("widenSigned", 1, 4);
            case PMOVSXBQ -> extend("widenSigned", 1, 8);
            case PMOVSXWD -> extend("widenSigned", 2, 4);
            case PMOVSXWQ -> extend("widenSigned", 2, 8);
            case PMOVSXDQ -> extend("widenSigned", 4, 8);
            case PSHUFD -> pick(4, x.immediate(), false);
            case SHUFPS -> pick(4, x.immediate(), true);
            case SHUFPD -> pick(8, x.immediate(), true);
            case MOVSLDUP -> pick(4, x.constant(0b10_10_00_00), false);
            case MOVSHDUP -> pick(4, x.constant(0b11_11_01_01), false);
            case MOVDDUP -> pick(8, x.constant(0), false);
            case PSHUFW, PSHUFLW -> pickWords(0);
            case PSHUFHW -> pickWords(1);
            case PSHUFB -> pickBytes();
            case PSRLDQ -> v.write(0, slide(v.read(0), x.immediate()));
            case PSLLDQ -> v.write(0, slide(v.read(0), x.immediate().negate()));
            case PALIGNR -> align();
            case PBLENDW -> blend(maskOf(x, x.immediate(), 2));
            case BLENDPS -> blend(maskOf(x, x.immediate(), 4));
            case BLENDPD -> blend(maskOf(x, x.immediate(), 8));
            case PBLENDVB -> blendByXmm0(1);
            case BLENDVPS -> blendByXmm0(4);
            case BLENDVPD -> blendByXmm0(8);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static long signs(int size) {
        return switch (size) {
            case 1 -> BYTES;
            case 2 -> WORDS;
            case 4 -> DWORDS;
            default -> QWORD;
        };
    }

    private BinaryOperator<Value> shuffle(String name, int size) {
        return PackedIntegers.onLanes(x, Shuffles.class, name, signs(size));
    }

    /** Interleaves the lanes of the lower or the upper halves of the operands. */
    private void unpack(int size, int half) {
        int halfSize = v.isMmx() ? 4 : 8;
        Value b = v.read(1).lane(halfSize, half);
        Value a = v.read(0).lane(halfSize, half);
        if (size == 8) {
            v.write(0, new Vector(a, b));
            return;
        }
        BinaryOperator<Value> interleave =
                size == 4 ? (low, high) -> Vector.join(low.zeroExtend(4), high) : shuffle("interleave", size);
        v.write(0, new Vector(interleave.apply(a, b), interleave.apply(a.shiftRight(32), b.shiftRight(32))));
    }

    /** Lays the operands end to end, and makes each 64 bits of the result from 128 of theirs. */
    static void narrow(Vectors v, BinaryOperator<Value> function) {
        Vector b = v.read(1);
        Vector a = v.read(0);
        v.write(
                0,
                v.isMmx()
                        ? v.of(function.apply(a.low(), b.low()))
                        : new Vector(function.apply(a.low(), a.high()), function.apply(b.low(), b.high())));
    }

    private void extend(String name, int from, int to) {
        Helper widen = Helper.pure(Shuffles.class, name);
        Value source = v.read(1).low();
        Vector result = new Vector(source, source.shiftRight(64 * from / to));
        for (int size = from; size < to; size *= 2) {
            Value signs = x.constant(signs(size));
            result = result.map(half -> x.call(widen, half, signs));
        }
        v.write(0, result);
    }

    /** Each field of the order picks a lane of the source; for the lower half, of the target if so asked. */
    private void pick(int size, Value order, boolean lowFromTarget) {
        Vector high = v.read(1);
        Vector low = lowFromTarget ? v.read(0) : high;
        int fieldBits = 8 / size;
        v.write(0, Vector.ofLanes(size, i -> (i * size < 8 ? low : high).lane(size, order.shiftRight(fieldBits * i))));
    }

    private void pickWords(int half) {
        Vector source = v.read(1);
        Value picked = x.call(WORDS_IN_ORDER, source.lane(8, half), x.immediate());
        v.write(0, half == 0 ? new Vector(picked, source.high()) : new Vector(source.low(), picked));
    }

    private void pickBytes() {
        Vector indices = v.read(1);
        Vector table = v.read(0);
        v.write(
                0,
                indices.map(half -> x.call(BYTES_IN_ORDER, table.low(), v.isMmx() ? table.low() : table.high(), half)));
    }

    private void align() {
        Vector lower = v.read(1);
        Vector upper = v.read(0);
        Value bytes = x.immediate();
        v.write(
                0,
                v.isMmx()
                        ? slide(new Vector(lower.low(), upper.low()), bytes)
                        : slide(lower, bytes).zip(slide(upper, bytes.add(-16)), Value::or));
    }

    /** Shifts right by so many bytes, or left if they are negative. */
    private Vector slide(Vector vector, Value bytes) {
        return new Vector(window(x, vector, bytes), window(x, vector, bytes.add(8)));
    }

    static Value window(Lifter x, Vector vector, Value offset) {
        return x.call(WINDOW, vector.low(), vector.high(), offset);
    }

    /** All ones in the lanes whose bit is set. */
    static Vector maskOf(Lifter x, Value bits, int size) {
        return new Vector(bits, bits.shiftRight(8 / size)).map(half -> x.call(MASK_OF, half, x.constant(signs(size))));
    }

    private void blendByXmm0(int size) {
        blend(v.xmm(x.constant(Slots.XMM)).map(half -> x.call(SPREAD, half, x.constant(signs(size)))));
    }

    private void blend(Vector mask) {
        Vector source = v.read(1);
        Vector target = v.read(0);
        v.write(0, target.zip(source, Value::xor).zip(mask, Value::and).zip(target, Value::xor));
    }
}
