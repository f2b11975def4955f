package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Mnemonic;

/** Instructions that do nothing here, among them those of later CPUs that were put in the space of reserved NOPs. */
final class Hints {
    private Hints() {}

    static boolean lift(Lifter x) {
        return switch (x.mnemonic()) {
            case Mnemonic.NOP,
                    Mnemonic.RESERVEDNOP,
                    Mnemonic.PAUSE,
                    Mnemonic.ENDBR32,
                    Mnemonic.ENDBR64,
                    Mnemonic.RDSSPD,
                    Mnemonic.RDSSPQ,
                    Mnemonic.CLDEMOTE,
                    Mnemonic.PREFETCH,
                    Mnemonic.PREFETCHW,
                    Mnemonic.PREFETCHWT1,
                    Mnemonic.PREFETCHNTA,
                    Mnemonic.PREFETCHT0,
                    Mnemonic.PREFETCHT1,
                    Mnemonic.PREFETCHT2,
                    Mnemonic.PREFETCHIT0,
                    Mnemonic.PREFETCHIT1,
                    Mnemonic.LFENCE,
                    Mnemonic.SFENCE,
                    Mnemonic.MFENCE -> true;
            default -> false;
        };
    }
}
