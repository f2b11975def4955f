package org.backplane.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ComparisonTest {
    private final Comparison table = new Comparison(List.of("host", "qemu", "backplane"));

    @Test
    void aRatioIsOurTimeOverThePeers() {
        assertThat(cells(table.row("xz", Map.of("host", 0.5, "qemu", 4.0, "backplane", 2.0))))
                .containsExactly("xz", "0.50", "4.00", "2.00", "4.00", "0.50");
    }

    @Test
    void theMeanIsGeometricAndLeavesOutWhatASideDidNotRun() {
        table.row("boot", Map.of("qemu", 1.0, "backplane", 8.0));
        table.row("xz", Map.of("host", 0.25, "qemu", 2.0, "backplane", 1.0));

        assertThat(cells(table.geometricMeans())).containsExactly("geometric mean", "", "", "", "4.00", "2.00");
    }

    @Test
    void theMedianIgnoresAnOutlier() {
        assertThat(Comparison.median(List.of(90.0, 1.0, 2.0))).isEqualTo(2.0);
        assertThat(Comparison.median(List.of(90.0, 1.0, 2.0, 3.0))).isEqualTo(2.5);
    }

    private static List<String> cells(String line) {
        return Arrays.stream(line.substring(1).split("\\|")).map(String::strip).toList();
    }
}
