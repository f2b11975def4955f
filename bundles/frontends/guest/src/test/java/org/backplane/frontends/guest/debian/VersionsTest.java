package org.backplane.frontends.guest.debian;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VersionsTest {
    @ParameterizedTest
    @CsvSource({
        "6.1.9-1, 6.1.10-1",
        "9.9, 1:0.1",
        "1.0~rc1, 1.0",
        "1.0, 1.0a",
        "1.0a, 1.0+b",
        "1.35.0-4, 1.35.0-4+deb12u1",
        "1-2-9, 1-3-1"
    })
    void versionsAreOrderedAsDpkgOrdersThem(String older, String newer) {
        assertThat(Versions.compare(older, newer)).isNegative();
        assertThat(Versions.compare(newer, older)).isPositive();
    }

    @Test
    void zerosThatAreLeftOutChangeNothing() {
        assertThat(Versions.compare("0:1.02-0", "1.2")).isZero();
    }
}
