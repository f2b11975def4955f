package org.backplane.devices.pc.firmware;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.LongUnaryOperator;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;

/** Reads what a chip is programmed with. */
final class Images {
    private Images() {}

    static byte[] first(Path file, int size) {
        return read(file, size, _ -> 0);
    }

    static byte[] last(Path file, int size) {
        return read(file, size, length -> length - size);
    }

    private static byte[] read(Path file, int size, LongUnaryOperator startForLength) {
        if (!Files.isRegularFile(file)) {
            throw new BadInputException("the image '" + file + "' is no file");
        }
        try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "r")) {
            if (open.length() < size) {
                throw new BadInputException("the image '" + file + "' has less than " + Sizes.format(size));
            }
            byte[] bytes = new byte[size];
            open.seek(startForLength.applyAsLong(open.length()));
            open.readFully(bytes);
            return bytes;
        } catch (IOException e) {
            throw new BadInputException("cannot read the image '" + file + "': " + e.getMessage(), e);
        }
    }
}
