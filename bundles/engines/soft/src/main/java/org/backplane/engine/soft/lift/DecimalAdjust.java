package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Mnemonic;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.LazyFlags;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Slots;

/** AAA, AAS, AAM, AAD, DAA and DAS, at run time. */
public final class DecimalAdjust {
    private DecimalAdjust() {}

    public static void run(Processor cpu, int mnemonic, int base) {
        int ax = (int) cpu.slots[Slots.RAX] & 0xffff;
        int al = ax & 0xff;
        int ah = ax >> 8;
        long flags = cpu.rflags();
        boolean lowDigitIsOff = (al & 0xf) > 9 || (flags & Rflags.AF) != 0;
        int direction = mnemonic == Mnemonic.AAS || mnemonic == Mnemonic.DAS ? -1 : 1;
        long carries = 0;
        switch (mnemonic) {
            case Mnemonic.AAM -> {
                Fault.raiseIf(base == 0 ? 1 : 0, Fault.DIVIDE_ERROR);
                ax = (al / base) << 8 | al % base;
            }
            case Mnemonic.AAD -> ax = (al + ah * base) & 0xff;
            case Mnemonic.AAA, Mnemonic.AAS -> {
                ax = (lowDigitIsOff ? ax + direction * 0x106 : ax) & 0xff0f;
                carries = lowDigitIsOff ? Rflags.AF | Rflags.CF : 0;
            }
            default -> {
                boolean highDigitIsOff = al > 0x99 || (flags & Rflags.CF) != 0;
                int adjusted = lowDigitIsOff ? al + direction * 6 : al;
                carries = (lowDigitIsOff ? Rflags.AF : 0) | (highDigitIsOff || adjusted < 0 ? Rflags.CF : 0);
                ax = ah << 8 | ((highDigitIsOff ? adjusted + direction * 0x60 : adjusted) & 0xff);
            }
        }
        cpu.setRegister(Slots.RAX, 2, ax);
        long byResult = LazyFlags.all(LazyFlags.kind(LazyFlags.LOGIC, 1), ax & 0xff, 0);
        cpu.setRflags((flags & ~Rflags.ARITHMETIC) | byResult | carries);
    }
}
