package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.display.Area;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MonitorLayoutTest {
    private static List<Area> parse(String words) {
        return MonitorLayout.parse(List.of(words.split(" ")));
    }

    @Test
    void aMonitorWithoutAPlaceFollowsTheOneBefore() {
        assertThat(parse("800 600")).containsExactly(new Area(0, 0, 800, 600));
        assertThat(parse("800x600+0+100 640x480"))
                .containsExactly(new Area(0, 100, 800, 600), new Area(800, 100, 640, 480));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"800", "0 0", "-800 600", "800 600 1", "99999999999 1", "16000 16000", "800x600+99999+99999"})
    void whatNoPictureCanBeIsRefused(String words) {
        assertThatThrownBy(() -> parse(words)).isInstanceOf(BadInputException.class);
    }
}
