package org.backplane.engine.soft.lift.fp;

import static com.github.icedland.iced.x86.Mnemonic.*;

import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.simd.StringComparison;

/** The string instructions of SSE4.2. */
final class TextSearches {
    private TextSearches() {}

    static boolean isSearch(Lifter x) {
        return switch (x.mnemonic()) {
            case PCMPISTRI, PCMPISTRM, PCMPESTRI, PCMPESTRM, PCMPESTRI64, PCMPESTRM64 -> true;
            default -> false;
        };
    }

    static boolean lift(Lifter x, Vectors v) {
        if (!isSearch(x)) {
            return false;
        }
        Vector text = v.read(1);
        Vector sought = v.read(0);
        Value control = x.immediate();
        Value length = length(x, sought, Slots.RAX);
        Value textLength = length(x, text, Slots.RDX);
        Value result =
                call(x, "compare", sought.low(), sought.high(), length, text.low(), text.high(), textLength, control);
        switch (x.mnemonic()) {
            case PCMPISTRI, PCMPESTRI, PCMPESTRI64 -> x.ir.set(Slots.RCX, call(x, "index", result, control));
            default ->
                v.setXmm(
                        x.constant(Slots.XMM), Vector.ofLanes(8, i -> call(x, "mask", result, x.constant(i), control)));
        }
        x.flags.setAll(call(x, "flags", result, length, textLength, control));
        return true;
    }

    private static Value length(Lifter x, Vector string, int register) {
        return switch (x.mnemonic()) {
            case PCMPISTRI, PCMPISTRM -> call(x, "implicitLength", string.low(), string.high(), x.immediate());
            case PCMPESTRI, PCMPESTRM ->
                call(x, "explicitLength", x.ir.get(register).signExtend(4), x.immediate());
            default -> call(x, "explicitLength", x.ir.get(register), x.immediate());
        };
    }

    private static Value call(Lifter x, String name, Value... arguments) {
        return x.call(Helper.pure(StringComparison.class, name), arguments);
    }
}
