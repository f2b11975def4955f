package org.backplane.engine.soft.lift.fp;

import static com.github.icedland.iced.x86.Mnemonic.*;
import static org.backplane.engine.soft.simd.Lanes.BYTES;
import static org.backplane.engine.soft.simd.Lanes.DWORDS;
import static org.backplane.engine.soft.simd.Lanes.QWORD;
import static org.backplane.engine.soft.simd.Lanes.WORDS;

import java.util.function.BinaryOperator;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.simd.Lanes;
import org.backplane.engine.soft.simd.Products;
import org.backplane.engine.soft.simd.Shuffles;
import org.jspecify.annotations.Nullable;

/** Logic, and arithmetic on integers in lanes. */
record PackedIntegers(Lifter x, Vectors v) {
    static boolean lift(Lifter x, Vectors v) {
        return new PackedIntegers(x, v).lift();
    }

    private boolean lift() {
        BinaryOperator<Value> function = halfByHalf();
        if (function != null) {
            Vector source = v.read(1);
            v.write(0, v.read(0).zip(source, function));
            return true;
        }
        switch (x.mnemonic()) {
            case PSLLW -> shift(lanes("shiftLeft", WORDS));
            case PSLLD -> shift(lanes("shiftLeft", DWORDS));
            case PSLLQ ->
                shift((a, count) -> a.shiftLeft(count).and(isUnder64(count).negate()));
            case PSRLW -> shift(lanes("shiftRight", WORDS));
            case PSRLD -> shift(lanes("shiftRight", DWORDS));
            case PSRLQ ->
                shift((a, count) -> a.shiftRight(count).and(isUnder64(count).negate()));
            case PSRAW -> shift(lanes("shiftRightSigned", WORDS));
            case PSRAD -> shift(lanes("shiftRightSigned", DWORDS));
            case PHADDW -> horizontal("add", WORDS);
            case PHADDD -> horizontal("add", DWORDS);
            case PHADDSW -> horizontal("addSigned", WORDS);
            case PHSUBW -> horizontal("subtract", WORDS);
            case PHSUBD -> horizontal("subtract", DWORDS);
            case PHSUBSW -> horizontal("subtractSigned", WORDS);
            case PHMINPOSUW -> {
                Vector source = v.read(1);
                v.write(0, v.of(pure(Lanes.class, "leastWord").apply(source.low(), source.high())));
            }
            case MPSADBW -> slidingSums();
            case PTEST -> test();
            default -> {
                return false;
            }
        }
        return true;
    }

    /** For an instruction that makes each half of its result from the same half of its operands, how it does. */
    private @Nullable BinaryOperator<Value> halfByHalf() {
        return switch (x.mnemonic()) {
            case PAND, ANDPS, ANDPD -> Value::and;
            case PANDN, ANDNPS, ANDNPD -> (a, b) -> a.not().and(b);
            case POR, ORPS, ORPD -> Value::or;
            case PXOR, XORPS, XORPD -> Value::xor;
            case PADDB -> lanes("add", BYTES);
            case PADDW -> lanes("add", WORDS);
            case PADDD -> lanes("add", DWORDS);
            case PADDQ -> Value::add;
            case PADDSB -> lanes("addSigned", BYTES);
            case PADDSW -> lanes("addSigned", WORDS);
            case PADDUSB -> lanes("addUnsigned", BYTES);
            case PADDUSW -> lanes("addUnsigned", WORDS);
            case PSUBB -> lanes("subtract", BYTES);
            case PSUBW -> lanes("subtract", WORDS);
            case PSUBD -> lanes("subtract", DWORDS);
            case PSUBQ -> Value::subtract;
            case PSUBSB -> lanes("subtractSigned", BYTES);
            case PSUBSW -> lanes("subtractSigned", WORDS);
            case PSUBUSB -> lanes("subtractUnsigned", BYTES);
            case PSUBUSW -> lanes("subtractUnsigned", WORDS);
            case PAVGB -> lanes("average", BYTES);
            case PAVGW -> lanes("average", WORDS);
            case PCMPEQB -> lanes("equal", BYTES);
            case PCMPEQW -> lanes("equal", WORDS);
            case PCMPEQD -> lanes("equal", DWORDS);
            case PCMPEQQ -> lanes("equal", QWORD);
            case PCMPGTB -> lanes("greater", BYTES);
            case PCMPGTW -> lanes("greater", WORDS);
            case PCMPGTD -> lanes("greater", DWORDS);
            case PCMPGTQ -> lanes("greater", QWORD);
            case PMINUB -> lanes("minimumUnsigned", BYTES);
            case PMINUW -> lanes("minimumUnsigned", WORDS);
            case PMINUD -> lanes("minimumUnsigned", DWORDS);
            case PMAXUB -> lanes("maximumUnsigned", BYTES);
            case PMAXUW -> lanes("maximumUnsigned", WORDS);
            case PMAXUD -> lanes("maximumUnsigned", DWORDS);
            case PMINSB -> lanes("minimumSigned", BYTES);
            case PMINSW -> lanes("minimumSigned", WORDS);
            case PMINSD -> lanes("minimumSigned", DWORDS);
            case PMAXSB -> lanes("maximumSigned", BYTES);
            case PMAXSW -> lanes("maximumSigned", WORDS);
            case PMAXSD -> lanes("maximumSigned", DWORDS);
            case PSIGNB -> lanes("applySign", BYTES);
            case PSIGNW -> lanes("applySign", WORDS);
            case PSIGND -> lanes("applySign", DWORDS);
            case PABSB -> (_, b) -> lanes("applySign", BYTES).apply(b, b);
            case PABSW -> (_, b) -> lanes("applySign", WORDS).apply(b, b);
            case PABSD -> (_, b) -> lanes("applySign", DWORDS).apply(b, b);
            case PSADBW -> pure(Lanes.class, "sumOfDifferences");
            case PMULLW -> pure(Products.class, "lowWords");
            case PMULHW -> pure(Products.class, "highWords");
            case PMULHUW -> pure(Products.class, "highWordsUnsigned");
            case PMULHRSW -> pure(Products.class, "roundedWords");
            case PMULLD -> pure(Products.class, "lowDwords");
            case PMADDWD -> pure(Products.class, "addWordPairs");
            case PMADDUBSW -> pure(Products.class, "addBytePairs");
            case PMULUDQ -> (a, b) -> a.zeroExtend(4).multiply(b.zeroExtend(4));
            case PMULDQ -> (a, b) -> a.signExtend(4).multiply(b.signExtend(4));
            default -> null;
        };
    }

    private BinaryOperator<Value> lanes(String name, long signs) {
        return onLanes(x, Lanes.class, name, signs);
    }

    /** Binds the width of the lanes to a function of {@link Lanes} or {@link Shuffles}. */
    static BinaryOperator<Value> onLanes(Lifter x, Class<?> owner, String name, long signs) {
        Helper helper = Helper.pure(owner, name);
        return (a, b) -> x.call(helper, a, b, x.constant(signs));
    }

    private BinaryOperator<Value> pure(Class<?> owner, String name) {
        Helper helper = Helper.pure(owner, name);
        return (a, b) -> x.call(helper, a, b);
    }

    private void shift(BinaryOperator<Value> function) {
        Value count = v.read(1).low();
        v.write(0, v.read(0).map(half -> function.apply(half, count)));
    }

    private static Value isUnder64(Value count) {
        return count.shiftRight(6).isZero();
    }

    private void horizontal(String name, long signs) {
        BinaryOperator<Value> evens = onLanes(x, Shuffles.class, "evens", signs);
        BinaryOperator<Value> odds = onLanes(x, Shuffles.class, "odds", signs);
        Rearrangements.narrow(v, (a, b) -> lanes(name, signs).apply(evens.apply(a, b), odds.apply(a, b)));
    }

    private void slidingSums() {
        Value block = v.read(1).lane(4, x.immediate());
        Vector windows = v.read(0);
        Value first = x.immediate().and(4);
        Vector offsets = new Vector(first, first.add(4));
        BinaryOperator<Value> sums = pure(Lanes.class, "slidingSums");
        v.write(0, offsets.map(offset -> sums.apply(Rearrangements.window(x, windows, offset), block)));
    }

    private void test() {
        Vector source = v.read(1);
        Vector target = v.read(0);
        Value zero = isZero(target.zip(source, Value::and));
        Value carry = isZero(target.map(Value::not).zip(source, Value::and));
        x.flags.setAll(zero.negate().and(Rflags.ZF).or(carry));
    }

    private static Value isZero(Vector vector) {
        return vector.low().or(vector.high()).isZero();
    }
}
