package org.backplane.it.screen;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import javax.imageio.ImageIO;
import org.awaitility.Awaitility;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Seat;
import org.backplane.api.machine.Machine;
import org.backplane.it.Build;

/** Watches a screen as a viewer does, so that a change which the card fails to report is never seen. */
final class Sights {
    private static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("backplane.patience", 300));

    private Sights() {}

    /** Waits until something is found in the picture, and keeps the last picture in the build's {@code screenshots}. */
    static <T> T await(Machine machine, String name, Function<Picture, Optional<T>> search) throws IOException {
        Seat seat = Seat.at(machine);
        try {
            return Awaitility.await(name)
                    .atMost(PATIENCE)
                    .until(
                            () -> {
                                seat.refresh();
                                return search.apply(seat.picture());
                            },
                            Optional::isPresent)
                    .orElseThrow();
        } finally {
            keep(seat.picture(), name);
        }
    }

    private static void keep(Picture picture, String name) throws IOException {
        if (!picture.bounds().isEmpty()) {
            BufferedImage image = new BufferedImage(picture.width(), picture.height(), BufferedImage.TYPE_INT_RGB);
            image.setRGB(0, 0, picture.width(), picture.height(), picture.pixels(), 0, picture.width());
            Path folder = Files.createDirectories(Build.checkout().resolve("integration-tests/target/screenshots"));
            ImageIO.write(image, "png", folder.resolve(name + ".png").toFile());
        }
    }
}
