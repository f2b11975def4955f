package org.backplane.engine.soft.lift.fp;

import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.Register;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Address;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.x87.X87;

/** Reads and writes any operand of an MMX or SSE instruction as a {@link Vector}, extending or cutting it as needed. */
record Vectors(Lifter x) {
    private static final Helper READ_MMX = Helper.ordered(X87.class, "mmx");
    private static final Helper WRITE_MMX = Helper.ordered(X87.class, "setMmx");

    boolean isMmx() {
        return x.registerKind(0) == Register.MM0 || x.registerKind(1) == Register.MM0;
    }

    Vector read(int operand) {
        if (x.registerKind(operand) == Register.XMM0) {
            return xmm(x.register(operand));
        }
        if (x.registerKind(operand) == Register.MM0) {
            return of(x.call(READ_MMX, x.register(operand)));
        }
        if (x.isMemory(operand) && x.size(operand) == 16) {
            Address.Wide wide = wideMemory().loadWide();
            return new Vector(wide.low(), wide.high());
        }
        return of(x.read(operand));
    }

    void write(int operand, Vector value) {
        if (x.registerKind(operand) == Register.XMM0) {
            setXmm(x.register(operand), value);
        } else if (x.registerKind(operand) == Register.MM0) {
            x.call(WRITE_MMX, x.register(operand), value.low());
        } else if (x.isMemory(operand) && x.size(operand) == 16) {
            wideMemory().storeWide(value.low(), value.high());
        } else {
            x.write(operand, value.low());
        }
    }

    Vector xmm(Value slot) {
        return new Vector(x.ir.get(slot), x.ir.get(slot.add(1)));
    }

    void setXmm(Value slot, Vector value) {
        x.ir.set(slot, value.low());
        x.ir.set(slot.add(1), value.high());
    }

    Vector of(Value low) {
        return new Vector(low, x.constant(0));
    }

    private Address wideMemory() {
        return switch (x.mnemonic()) {
            case Mnemonic.MOVUPS, Mnemonic.MOVUPD, Mnemonic.MOVDQU, Mnemonic.LDDQU -> x.memory();
            default -> TextSearches.isSearch(x) ? x.memory() : x.memory().aligned(16);
        };
    }
}
