package org.backplane.api.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RegistersTest {
    private final List<String> mistakes = new ArrayList<>();
    private long value = 0x1122_3344_5566_7788L;
    private final Registers bank = Registers.of(32)
            .readOnly(0x0, "id", () -> -2)
            .writeOnly(0x4, "go", written -> value = written)
            .thenWidth(64)
            .readWrite(0x8, "address", () -> value, written -> value = written);

    @BeforeEach
    void listen() {
        bank.reportMistakesTo(mistakes::add);
    }

    @Test
    void valuesAreCutToTheSizeOfTheAccess() {
        assertThat(bank.read(0x0, 4)).isEqualTo(0xffff_fffeL);
        assertThat(bank.read(0x8, 4)).isEqualTo(0x5566_7788L);
        bank.write(0x8, 4, -1);
        assertThat(bank.read(0x8, 8)).isEqualTo(0xffff_ffffL);
        assertThat(mistakes).isEmpty();
    }

    @Test
    void whatNoRegisterTakesReadsAllOnesAndIsReported() {
        assertThat(bank.read(0x4, 4)).isEqualTo(0xffff_ffffL);
        assertThat(bank.read(0x0, 8)).isEqualTo(-1);
        bank.write(1L << 40, 4, 1);
        assertThat(mistakes)
                .containsExactly(
                        "no 4-byte read at offset 0x4 (go)",
                        "no 8-byte read at offset 0x0 (id)",
                        "no 4-byte write at offset 0x10000000000 (no register)");
    }

    @Test
    void declaresTheSizesOfItsNarrowestAndWidestRegisters() {
        assertThat(bank.minSize()).isEqualTo(4);
        assertThat(bank.maxSize()).isEqualTo(8);
    }

    @Test
    void registersMayNotOverlapOrBeMisaligned() {
        assertThatThrownBy(() -> bank.readOnly(0xc, "half", () -> 0)).hasMessage("register half overlaps address");
        assertThatThrownBy(() -> bank.readOnly(0x21, "odd", () -> 0)).hasMessageContaining("aligned");
    }
}
