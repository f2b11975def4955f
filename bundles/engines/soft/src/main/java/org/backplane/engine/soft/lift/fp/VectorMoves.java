package org.backplane.engine.soft.lift.fp;

import static com.github.icedland.iced.x86.Mnemonic.*;

import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Address;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.simd.Lanes;

/** Moves of whole registers and of single lanes. */
final class VectorMoves {
    private static final Helper BYTE_SIGNS = Helper.pure(Lanes.class, "byteSigns");
    private static final Helper STORE_MASKED = Helper.faulting(Transfers.class, "storeMasked");

    private VectorMoves() {}

    static boolean lift(Lifter x, Vectors v) {
        switch (x.mnemonic()) {
            case MOVAPS, MOVAPD, MOVDQA, MOVUPS, MOVUPD, MOVDQU, LDDQU -> v.write(0, v.read(1));
            case MOVNTPS, MOVNTPD, MOVNTDQ, MOVNTDQA, MOVNTQ -> v.write(0, v.read(1));
            case MOVD -> v.write(0, v.of(v.read(1).lane(4, 0)));
            case MOVQ, MOVQ2DQ, MOVDQ2Q -> v.write(0, v.of(v.read(1).low()));
            case MOVSS -> moveScalar(x, v, 4);
            case MOVSD -> moveScalar(x, v, 8);
            case MOVLPS, MOVLPD -> moveHalf(x, v, 0, 0);
            case MOVHPS, MOVHPD -> moveHalf(x, v, 1, x.isMemory(0) ? 1 : 0);
            case MOVLHPS -> moveHalf(x, v, 1, 0);
            case MOVHLPS -> moveHalf(x, v, 0, 1);
            case MOVMSKPS -> x.write(0, signs(v.read(1), 4));
            case MOVMSKPD -> x.write(0, signs(v.read(1), 8));
            case PMOVMSKB -> x.write(0, byteSigns(x, v, v.read(1)));
            case PEXTRB -> extract(x, v, 1);
            case PEXTRW -> extract(x, v, 2);
            case PEXTRD, EXTRACTPS -> extract(x, v, 4);
            case PEXTRQ -> extract(x, v, 8);
            case PINSRB -> insert(x, v, 1);
            case PINSRW -> insert(x, v, 2);
            case PINSRD -> insert(x, v, 4);
            case PINSRQ -> insert(x, v, 8);
            case INSERTPS -> insertSingle(x, v);
            case MASKMOVQ, MASKMOVDQU -> storeMasked(x, v);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static void moveScalar(Lifter x, Vectors v, int size) {
        Vector source = v.read(1);
        boolean merges = !x.isMemory(0) && !x.isMemory(1);
        v.write(0, merges ? v.read(0).withFirst(size, source.lane(size, 0)) : source);
    }

    private static void moveHalf(Lifter x, Vectors v, int to, int from) {
        Value half = v.read(1).lane(8, from);
        if (x.isMemory(0)) {
            x.write(0, half);
        } else {
            x.ir.set(x.register(0).add(to), half);
        }
    }

    private static Value signs(Vector source, int size) {
        Value signs = source.low().bit(8 * size - 1);
        for (int i = 1; i < 16 / size; i++) {
            signs = signs.or(source.lane(size, i).shiftRight(8 * size - 1).shiftLeft(i));
        }
        return signs;
    }

    private static Value byteSigns(Lifter x, Vectors v, Vector source) {
        Value low = x.ir.call(BYTE_SIGNS, 0xff, source.low());
        return v.isMmx()
                ? low
                : low.or(x.ir.call(BYTE_SIGNS, 0xff, source.high()).shiftLeft(8));
    }

    private static void extract(Lifter x, Vectors v, int size) {
        x.write(0, v.read(1).lane(size, index(x, v)));
    }

    private static void insert(Lifter x, Vectors v, int size) {
        Value lane = x.read(1);
        v.write(0, v.read(0).with(size, index(x, v), lane));
    }

    private static Value index(Lifter x, Vectors v) {
        return v.isMmx() ? x.immediate().and(3) : x.immediate();
    }

    private static void insertSingle(Lifter x, Vectors v) {
        Value control = x.immediate();
        Value lane = x.isMemory(1) ? x.read(1) : v.read(1).lane(4, control.shiftRight(6));
        Vector merged = v.read(0).with(4, control.shiftRight(4), lane);
        v.write(0, merged.zip(Rearrangements.maskOf(x, control.not(), 4), Value::and));
    }

    /** The first operand is the memory at rDI, the second the data, and the third the mask. */
    private static void storeMasked(Lifter x, Vectors v) {
        Vector data = v.read(1);
        Value mask = byteSigns(x, v, v.read(2));
        Address target = x.memory(x.segment(), x.ir.get(Slots.RDI), x.addressSize());
        int size = x.size(0);
        x.call(STORE_MASKED, target.linear(size, true), x.constant(size), data.low(), data.high(), mask, target.site());
    }
}
