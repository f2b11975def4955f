package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ChordTest {
    @Test
    void textIsTypedAsItIs() {
        assertThat(Chord.ofText("a\\N\r\n\t"))
                .extracting(Chord::usages)
                .containsExactly(List.of(4), List.of(0x31), List.of(0xe1, 0x11), List.of(0x28), List.of(0x2b));
    }

    @Test
    void aCharacterWithoutAKeyIsNamedButNeverEchoedRaw() {
        assertThatThrownBy(() -> Chord.ofText("café")).hasMessageContaining("U+00E9 (é)");
        for (String text : List.of("\0", "\033", "\b", "😀")) {
            assertThatThrownBy(() -> Chord.ofText(text))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageNotContaining(text);
        }
    }

    @ParameterizedTest
    @CsvSource({"Ctrl-Alt-Del, e0 e2 4c", "ctrl+C, e0 06", "ctrl--, e0 2d", "-, 2d", "shift-+, e1 2e", "f12, 45"})
    void namesAreJoinedByHyphensOrPlusSigns(String names, String usages) {
        assertThat(Chord.parse(names).usages())
                .isEqualTo(Stream.of(usages.split(" "))
                        .map(HexFormat::fromHexDigits)
                        .toList());
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "ctrl-", "f13", "hello"})
    void otherNamesAreRefused(String names) {
        assertThatThrownBy(() -> Chord.parse(names)).isInstanceOf(BadInputException.class);
    }
}
