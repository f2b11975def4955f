package org.backplane.engine.soft.code;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.HexFormat;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.BareMachine;
import org.backplane.engine.soft.cpu.Slots;
import org.junit.jupiter.api.Test;

/** Boot loaders read the rest of themselves into the page that they run from. */
class DataBesideCodeTest {
    private static final int CODE = 0x1000;
    private static final int DATA = 0x1400;
    private static final int LENGTH = 0xc00;

    /** In real mode: REP INSB, then OUT 0x80, AL. */
    private static final byte[] PROGRAM = HexFormat.of().parseHex("f36ce680");

    /** A port that counts its reads. */
    private static final class Counting extends BareMachine {
        int reads;

        Counting() {
            super(Tiers.interpreting(new Handlers()), 1 << 16);
        }

        @Override
        public int readPort(int port, int size) {
            return reads++ & 0xff;
        }
    }

    @Test
    void noInputIsLostWhenThePageIsTakenForData() {
        try (Counting machine = new Counting()) {
            machine.ram().asSlice(CODE).copyFrom(MemorySegment.ofArray(PROGRAM));
            CpuState state = new CpuState();
            state.cs = new CpuState.Segment(0, 0, 0xffff, 0x9b);
            state.rip = CODE;
            state.registers[Slots.RDI] = DATA;
            state.registers[Slots.RCX] = LENGTH;
            machine.cpu().setState(state);

            machine.runToPortWrite();

            assertThat(machine.reads).isEqualTo(LENGTH);
            assertThat(machine.ram().get(ValueLayout.JAVA_BYTE, DATA + LENGTH - 1))
                    .isEqualTo((byte) (LENGTH - 1));
        }
    }
}
