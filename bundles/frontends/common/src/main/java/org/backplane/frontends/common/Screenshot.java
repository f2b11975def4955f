package org.backplane.frontends.common;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import javax.imageio.ImageIO;
import javax.imageio.stream.ImageOutputStream;
import javax.imageio.stream.MemoryCacheImageOutputStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Seat;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;

/** What a machine showed at one moment, without a pointer that the host draws. What no monitor shows is transparent. */
public final class Screenshot {
    private final Picture picture;
    private final Area area;

    private Screenshot(Picture picture, Area area) {
        this.picture = picture;
        this.area = area;
    }

    /**
     * All monitors in their places. The machine may be paused.
     *
     * @throws MachineException if it shows nothing
     */
    public static Screenshot of(Machine machine) {
        Seat seat = Seat.at(machine);
        seat.refresh();
        if (seat.picture().bounds().isEmpty()) {
            throw new MachineException(machine.name() + " shows no picture; pdm:tree says if its card has failed");
        }
        return new Screenshot(seat.picture(), seat.picture().bounds());
    }

    /**
     * One of the monitors that are on, counted from 0.
     *
     * @throws BadInputException if there are fewer
     */
    public Screenshot monitor(int index) {
        List<Area> monitors = picture.monitors();
        if (index < 0 || index >= monitors.size()) {
            throw new BadInputException(
                    "there is no monitor %d; the guest uses %d, counted from 0".formatted(index, monitors.size()));
        }
        return new Screenshot(picture, monitors.get(index));
    }

    public BufferedImage image() {
        BufferedImage image = new BufferedImage(area.width(), area.height(), BufferedImage.TYPE_INT_ARGB);
        int first = area.y() * picture.width() + area.x();
        image.setRGB(0, 0, area.width(), area.height(), picture.pixels(), first, picture.width());
        return image;
    }

    /**
     * Writes a PNG file, which appears whole or not at all.
     *
     * @throws BadInputException if no file can be at that path
     */
    public void write(Path file) throws IOException {
        Path target = Files.exists(file) ? file.toRealPath() : file.toAbsolutePath();
        if (Files.exists(target) && !(Files.isRegularFile(target) && Files.isWritable(target))) {
            throw new BadInputException("cannot replace " + file + ": it is write-protected, or no regular file");
        }
        Path folder = Objects.requireNonNull(target.getParent());
        if (!Files.isDirectory(folder) || !Files.isWritable(folder)) {
            throw new BadInputException("cannot write " + file + ": its folder is missing or write-protected");
        }
        Path partial = folder.resolve(".backplane-" + UUID.randomUUID() + ".partial");
        try {
            try (OutputStream out = Files.newOutputStream(partial, StandardOpenOption.CREATE_NEW);
                    ImageOutputStream png = new MemoryCacheImageOutputStream(out)) {
                ImageIO.write(image(), "png", png);
            }
            Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(partial);
        }
    }
}
