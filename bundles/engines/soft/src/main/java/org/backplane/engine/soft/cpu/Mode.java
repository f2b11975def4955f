package org.backplane.engine.soft.cpu;

/**
 * The part of the processor's state that decides what instruction bytes mean. Code is decoded once for each mode, and
 * checks none of this as it runs.
 */
public record Mode(int bits) {
    private static final int CODE_32 = 1;
    private static final int CODE_64 = 1 << 1;
    private static final int STACK_32 = 1 << 2;
    private static final int FLAT = 1 << 3;
    private static final int STEP = 1 << 4;
    private static final int OSFXSR = 1 << 5;
    private static final int ALIGNMENT_CHECK = 1 << 9;
    private static final int CR0_SHIFT = 5;
    private static final long CR0_BITS = ControlBits.CR0_MP | ControlBits.CR0_EM | ControlBits.CR0_TS;

    static int bitsOf(Processor cpu) {
        int bits = (int) (cpu.cr0 & CR0_BITS) << CR0_SHIFT
                | ((cpu.cr4 & ControlBits.CR4_OSFXSR) != 0 ? OSFXSR : 0)
                | (cpu.checksAlignment() ? ALIGNMENT_CHECK : 0)
                | (cpu.stepping ? STEP : 0);
        if (cpu.is64Bit()) {
            return bits | CODE_64 | FLAT;
        }
        boolean flat = cpu.cs.isBig()
                && cpu.ss.isBig()
                && cpu.cs.coversEverything()
                && cpu.ss.isFlatData()
                && cpu.ds.isFlatData()
                && cpu.es.isFlatData();
        return bits | (cpu.cs.isBig() ? CODE_32 : 0) | (cpu.ss.isBig() ? STACK_32 : 0) | (flat ? FLAT : 0);
    }

    /** The bits without those that only x87, MMX and SSE instructions look at. */
    public int integerBits() {
        return bits & ~(OSFXSR | (int) CR0_BITS << CR0_SHIFT);
    }

    public boolean is64Bit() {
        return (bits & CODE_64) != 0;
    }

    /** The size of the instruction pointer, in bytes. */
    public int codeSize() {
        return is64Bit() ? 8 : (bits & CODE_32) != 0 ? 4 : 2;
    }

    /** The size of the stack pointer, in bytes. */
    public int stackSize() {
        return is64Bit() ? 8 : (bits & STACK_32) != 0 ? 4 : 2;
    }

    /** Whether fetches, and accesses through DS, ES and SS, need neither a base nor a check. */
    public boolean isFlat() {
        return (bits & FLAT) != 0;
    }

    /** Whether every instruction returns to the CPU's main loop. */
    public boolean isStepping() {
        return (bits & STEP) != 0;
    }

    /** Whether one block leads straight to the next, without the main loop. Only such code is translated. */
    public boolean chains() {
        return isFlat() && !isStepping();
    }

    /** Whether one of CR0's MP, EM and TS is set. */
    public boolean hasCr0(long bit) {
        return (bits >> CR0_SHIFT & CR0_BITS & bit) != 0;
    }

    public boolean checksAlignment() {
        return (bits & ALIGNMENT_CHECK) != 0;
    }

    public boolean hasOsFxsr() {
        return (bits & OSFXSR) != 0;
    }
}
