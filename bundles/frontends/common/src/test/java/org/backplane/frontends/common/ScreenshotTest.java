package org.backplane.frontends.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import org.backplane.api.config.BadInputException;
import org.backplane.api.display.Area;
import org.backplane.api.display.Seat;
import org.backplane.bench.Bench;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScreenshotTest {
    private final Desk desk = new Desk();
    private final Bench bench = desk.start();

    @AfterEach
    void powerOff() {
        bench.close();
    }

    @Test
    void aPausedMachinesMonitorsAreInTheirPlaces(@TempDir Path folder) throws IOException {
        bench.machine().pause();
        Path file = Files.writeString(folder.resolve("screen.png"), "old");
        Screenshot.of(bench.machine()).write(file);

        BufferedImage image = ImageIO.read(file.toFile());
        assertThat(List.of(image.getRGB(15, 3), image.getRGB(15, 0))).containsExactly(Desk.colourAt(15, 3), 0);
        assertThat(folder.toFile().list()).containsExactly("screen.png");
    }

    @Test
    void oneMonitorIsCutOut() {
        Screenshot all = Screenshot.of(bench.machine());
        BufferedImage second = all.monitor(1).image();
        assertThat(List.of(second.getWidth(), second.getHeight(), second.getRGB(0, 0)))
                .containsExactly(8, 3, Desk.colourAt(8, 1));
        assertThatThrownBy(() -> all.monitor(2)).hasMessageContaining("no monitor 2");
    }

    @Test
    void aSeatFollowsTheVisibleRegionsThereAndBack() {
        Seat seat = Seat.at(bench.machine());
        seat.refresh();
        desk.regions = Optional.of(List.of(new Area(7, 2, 2, 1), new Area(15, 3, 100, 100)));
        assertThat(seat.refresh()).containsExactly(seat.picture().bounds());
        assertThat(IntStream.of(seat.picture().pixels()).filter(pixel -> pixel != 0))
                .containsExactly(Desk.colourAt(7, 2), Desk.colourAt(8, 2), Desk.colourAt(15, 3));
        desk.regions = Optional.empty();
        seat.refresh();
        assertThat(seat.picture().pixel(0, 0)).isEqualTo(Desk.colourAt(0, 0));
    }

    @Test
    void whereNoFileCanBeIsRefused(@TempDir Path folder) {
        for (Path file : List.of(folder, folder.resolve("missing/screen.png"))) {
            assertThatThrownBy(() -> Screenshot.of(bench.machine()).write(file)).isInstanceOf(BadInputException.class);
        }
    }
}
