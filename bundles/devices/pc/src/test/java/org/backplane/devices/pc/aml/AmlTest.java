package org.backplane.devices.pc.aml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AmlTest {
    private static String hex(Bytes bytes) {
        return HexFormat.of().formatHex(bytes.toArray());
    }

    @ParameterizedTest
    @CsvSource({"1, 01", "2, 0a02", "256, 0b0001", "65536, 0c00000100", "-1, 0effffffffffffffff"})
    void anIntegerTakesTheShortestForm(long value, String encoding) {
        assertThat(hex(Aml.integer(value))).isEqualTo(encoding);
    }

    @ParameterizedTest
    @CsvSource({"62, 3f", "63, 4104", "4093, 4fff", "4094, 810001"})
    void aLengthCountsItself(int size, String encoding) {
        assertThat(hex(Aml.scope("A", new Bytes().zeros(size - 4)))).startsWith("10" + encoding + "415f5f5f");
    }

    @Test
    void anEisaIdIsCompressed() {
        assertThat(hex(Aml.hardwareId("PNP0A03"))).isEqualTo("0c41d00a03");
    }

    @Test
    void aPathIsPaddedAndPrefixed() {
        assertThat(hex(Aml.path("\\A.B"))).isEqualTo("5c2e415f5f5f425f5f5f");
        assertThatThrownBy(() -> Aml.path("TOOLONG")).hasMessageContaining("TOOLONG");
    }
}
