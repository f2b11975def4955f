package org.backplane.api.engine;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;

/** The architectural state of an x86-64 CPU, the same for every engine. A new one holds the values after reset. */
public final class CpuState implements State {
    public static final int RAX = 0;
    public static final int RCX = 1;
    public static final int RDX = 2;
    public static final int RBX = 3;
    public static final int RSP = 4;
    public static final int RBP = 5;
    public static final int RSI = 6;
    public static final int RDI = 7;

    /**
     * A segment register with its hidden part.
     *
     * @param limit the last valid offset, in bytes and unsigned
     * @param attributes bits 40 to 55 of the descriptor, with the limit's bits clear; not present for a null selector
     */
    public record Segment(int selector, long base, int limit, int attributes) {}

    /** The GDTR or the IDTR. */
    public record Table(long base, int limit) {}

    /** A model-specific register. */
    public record Msr(int index, long value) {}

    /** Whether the CPU executes instructions. */
    public enum Activity {
        RUNNING,
        HALTED,
        WAITING_FOR_START_UP
    }

    private static final Segment REAL_MODE_DATA = new Segment(0, 0, 0xffff, 0x93);

    /** The general registers, in the order of their encoding. */
    public final long[] registers = new long[16];

    public long rip = 0xfff0;
    public long rflags = 0x2;

    public Segment cs = new Segment(0xf000, 0xffff_0000L, 0xffff, 0x9b);
    public Segment ss = REAL_MODE_DATA;
    public Segment ds = REAL_MODE_DATA;
    public Segment es = REAL_MODE_DATA;
    public Segment fs = REAL_MODE_DATA;
    public Segment gs = REAL_MODE_DATA;
    public Segment ldtr = new Segment(0, 0, 0xffff, 0x82);
    public Segment tr = new Segment(0, 0, 0xffff, 0x8b);
    public Table gdtr = new Table(0, 0xffff);
    public Table idtr = new Table(0, 0xffff);

    public long cr0 = 0x6000_0010;
    public long cr2;
    public long cr3;
    public long cr4;
    public long efer;

    /** The four entries at the top of PAE paging, as the CPU last loaded them; or none, to have it read them at CR3. */
    public long[] pdptes = {};

    /** DR0 to DR7; 4 and 5 are unused. */
    public final long[] debugRegisters = {0, 0, 0, 0, 0, 0, 0xffff_0ff0L, 0x400};

    /** The bits for DR6 of a debug trap that an instruction has earned, and that is still to be delivered. */
    public int pendingDebugTrap;

    /** What the time stamp counter read when the virtual clock was at zero. */
    public long tscOffset;

    /** The MSRs that have no field here. One that is absent has its value after reset. */
    public final List<Msr> msrs = new ArrayList<>();

    /** The x87, MMX and SSE registers, as FXSAVE64 stores them. */
    public final byte[] fpu = new byte[512];

    /** The selectors of the last x87 instruction and of its operand, for which that layout has no room. */
    public int fpuCodeSelector;

    public int fpuDataSelector;

    public Activity activity = Activity.RUNNING;

    /** The last instruction was STI or loaded SS, so no interrupt comes before the next. */
    public boolean interruptShadow;

    /** It loaded SS, so no debug exception comes before the next either. */
    public boolean debugShadow;

    public boolean nmiPending;
    public boolean nmiBlocked;

    public CpuState() {
        ByteBuffer image = ByteBuffer.wrap(fpu).order(ByteOrder.LITTLE_ENDIAN);
        image.putShort(0, (short) 0x037f); // FCW
        image.putInt(24, 0x1f80); // MXCSR
    }
}
