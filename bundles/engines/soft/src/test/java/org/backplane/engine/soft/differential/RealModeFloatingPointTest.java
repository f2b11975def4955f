package org.backplane.engine.soft.differential;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.util.HexFormat;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.BareMachine;
import org.backplane.engine.soft.code.Handlers;
import org.backplane.engine.soft.code.Tiers;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What user code on the host cannot show: the control registers' say, and real mode's images. By Intel's manual. */
class RealModeFloatingPointTest {
    private static final int CODE_SEGMENT = 0x1234;
    private static final int DATA_SEGMENT = 0x2100;
    private static final int HANDLERS = 0x800;
    private static final int NO_EXCEPTION = -1;

    private final BareMachine machine = new BareMachine(Tiers.interpreting(new Handlers()), 0x4_0000);
    private final CpuState state = new CpuState();

    @AfterEach
    void closeMachine() {
        machine.close();
    }

    /** CR0: 2 is MP, 4 is EM, 8 is TS. CR4: 0x200 is OSFXSR. The exceptions are #UD (6) and #NM (7). */
    @ParameterizedTest(name = "{0} with CR0 {2} and CR4 {3}")
    @CsvSource(textBlock = """
            fld1,          d9e8,         0, 0,     -1
            fld1,          d9e8,         4, 0,     7
            fld1,          d9e8,         8, 0,     7
            fninit,        dbe3,         8, 0,     7
            fisttp,        df0f,         0, 0,     -1
            fisttp,        df0f,         4, 0,     7
            wait,          9b,          12, 0,     -1
            wait,          9b,           2, 0,     -1
            wait,          9b,          10, 0,     7
            fxsave,        0fae07,       0, 0,     -1
            fxsave,        0fae07,       4, 0x200, 7
            fxrstor,       0fae0f,       8, 0x200, 7
            paddb mm,      0ffcc1,       0, 0,     -1
            paddb mm,      0ffcc1,      12, 0,     6
            paddb mm,      0ffcc1,       8, 0,     7
            pshufw,        0f70c100,     0, 0,     -1
            emms,          0f77,         4, 0,     6
            emms,          0f77,         8, 0,     7
            addps,         0f58c1,       0, 0x200, -1
            addps,         0f58c1,       8, 0,     6
            addps,         0f58c1,       4, 0x200, 6
            addps,         0f58c1,       8, 0x200, 7
            cvtss2si mem,  f30f2d07,     0, 0,     6
            cvtps2pi mem,  0f2d07,       0, 0,     6
            stmxcsr,       0fae1f,       0, 0,     6
            stmxcsr,       0fae1f,       8, 0x200, 7
            crc32,         f20f38f0c1,  12, 0,     -1
            movnti,        0fc307,      12, 0,     -1
            sfence,        0faef8,      12, 0,     -1
            """)
    void controlRegistersDecideWhetherAUnitMayBeUsed(String name, String code, int cr0, int cr4, int exception) {
        state.cr0 |= cr0;
        state.cr4 = cr4;
        assertThat(run(code, 1)).isEqualTo(exception);
    }

    @ParameterizedTest
    @CsvSource({"0x600, 19", "0x200, 6"})
    void anUnmaskedSseExceptionIsAnInvalidOpcodeUnlessTheSystemHandlesThem(int cr4, int exception) {
        state.cr4 = cr4;
        state.fpu[Snapshot.MXCSR] = 0; // unmasks the invalid operation
        assertThat(run("0f5ec0", 1)).isEqualTo(exception); // divps xmm0,xmm0
    }

    @Test
    void theShortEnvironmentHoldsLinearPointersAndTheOpcodeThatFailed() {
        state.fpu[Snapshot.FCW] = 0x7b; // unmasks division by zero
        run("d9e8" + "d87710" + "d937", 3); // fld1; fdiv dword [bx+16]; fnstenv [bx]
        assertThat(data(14)).isEqualTo("7b03" + "84b8" + "ff3f" + "4223" + "7710" + "1010" + "0020");
    }

    @Test
    void theLongEnvironmentHoldsTheSameInWiderFields() {
        state.fpu[Snapshot.FCW] = 0x7b;
        run("d9e8" + "d87710" + "66d937", 3);
        assertThat(data(28))
                .isEqualTo("7b03ffff" + "84b8ffff" + "ff3fffff" + "4223ffff" + "77100000" + "1010ffff" + "00200000");
    }

    @Test
    void anEnvironmentComesBackAsItWasStored() {
        state.fpu[Snapshot.FCW] = 0x7b;
        run("d9e8" + "d87710" + "d97720" + "dbe3" + "d96720" + "d937", 6); // and fnstenv, fninit, fldenv at [bx+32]
        assertThat(data(14)).isEqualTo(data(46).substring(64)).startsWith("7b0384b8");
    }

    @Test
    void fxsaveLeavesTheUpperEightRegistersToLongMode() {
        state.cr4 = 0x200;
        state.fpu[Snapshot.XMM0 + 16 * 7] = 7;
        state.fpu[Snapshot.XMM0 + 16 * 8] = 8;
        run("0fae07", 1);
        assertThat(data(512).substring(2 * (Snapshot.XMM0 + 16 * 7))).matches("070*");
    }

    /** Runs so many instructions, with BX at zero, and gives the exception that the last one raised. */
    private int run(String code, int instructions) {
        for (int vector = 0; vector < 32; vector++) {
            machine.ram().setAtIndex(JAVA_INT, vector, HANDLERS + vector);
        }
        machine.ram()
                .asSlice(CODE_SEGMENT << 4)
                .copyFrom(MemorySegment.ofArray(HexFormat.of().parseHex(code)));
        state.cs = new CpuState.Segment(CODE_SEGMENT, CODE_SEGMENT << 4, 0xffff, state.cs.attributes());
        state.ds = new CpuState.Segment(DATA_SEGMENT, DATA_SEGMENT << 4, 0xffff, state.ds.attributes());
        state.rip = 0;
        machine.cpu().setState(state);
        for (int i = 0; i < instructions; i++) {
            machine.cpu().step();
        }
        long rip = machine.cpu().state().rip;
        return rip == code.length() / 2 ? NO_EXCEPTION : (int) rip - HANDLERS;
    }

    private String data(int size) {
        return HexFormat.of()
                .formatHex(machine.ram().asSlice(DATA_SEGMENT << 4, size).toArray(JAVA_BYTE));
    }
}
