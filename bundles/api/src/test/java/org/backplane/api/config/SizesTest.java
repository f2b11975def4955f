package org.backplane.api.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SizesTest {
    @ParameterizedTest
    @CsvSource({"4096,4096", "64K,65536", "512m,536870912", "1.5GiB,1610612736", "2 MB,2097152", "7B,7"})
    void readsSizesAsPeopleWriteThem(String text, long bytes) {
        assertThat(Sizes.parse(text)).isEqualTo(bytes);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-1M", "1.5", "12Q", "M", "9999999999T"})
    void refusesWhatIsNoWholeNumberOfBytes(String text) {
        assertThatThrownBy(() -> Sizes.parse(text))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("'" + text + "' is not a size");
    }

    @ParameterizedTest
    @CsvSource({"0,0", "1000,1000", "1024,1K", "1610612736,1536M", "1125899906842624,1024T"})
    void writesTheLargestUnitThatDivides(long bytes, String text) {
        assertThat(Sizes.format(bytes)).isEqualTo(text);
        assertThat(Sizes.parse(text)).isEqualTo(bytes);
    }
}
