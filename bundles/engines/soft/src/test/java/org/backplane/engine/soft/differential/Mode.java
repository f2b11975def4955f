package org.backplane.engine.soft.differential;

import static org.backplane.engine.soft.differential.AddressSpace.*;

import com.github.icedland.iced.x86.Register;

/**
 * The three kinds of user code that run under a 64-bit kernel. The host judges the first. QEMU judges the others, since
 * not every host lets a process have a 32-bit or a 16-bit code segment.
 */
enum Mode {
    LONG(64, CODE_64, FLAT_DATA),
    FLAT_32(32, CODE_32, FLAT_DATA),
    SEGMENTED_16(16, CODE_16, DATA_16);

    final int bitness;
    final int codeSelector;
    final int dataSelector;

    Mode(int bitness, int codeSelector, int dataSelector) {
        this.bitness = bitness;
        this.codeSelector = codeSelector;
        this.dataSelector = dataSelector;
    }

    /** The base of one of iced's segment registers. */
    long baseOf(int segment) {
        if (segment == Register.GS) {
            return GS_BASE;
        }
        if (this != SEGMENTED_16) {
            return 0;
        }
        return segment == Register.CS ? CODE : DATA_16_BASE;
    }

    /** The instruction pointer at the start of a run. */
    long entry() {
        return CODE + ENTRY - baseOf(Register.CS);
    }
}
