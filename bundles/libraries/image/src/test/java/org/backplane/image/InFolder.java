package org.backplane.image;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.junit.jupiter.api.io.TempDir;

/** What tests of images in a folder share. */
abstract class InFolder {
    static final int KIB = 1 << 10;
    static final int MIB = 1 << 20;

    @TempDir
    Path folder;

    Path file(String name) {
        return folder.resolve(name);
    }

    Path create(String name, long size) throws IOException {
        Files.createDirectories(file(name).getParent());
        NewImage.at(file(name)).create(size);
        return file(name);
    }

    Path createChild(String name, Path parent) throws IOException {
        Files.createDirectories(file(name).getParent());
        try (Image below = Image.open(parent, ImageOptions.READ_ONLY.withAllowed(List.of(folder)))) {
            NewImage.at(file(name)).create(below.size(), below);
        }
        return file(name);
    }

    String qemuImg(String words) throws IOException {
        return Tools.qemuImg(folder, words);
    }

    List<String> names() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(path -> path.getFileName().toString()).toList();
        }
    }

    static byte[] random(long seed, int length) {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }

    static void write(Path file, long offset, byte[] data) throws IOException {
        try (Image image = Image.open(file, ImageOptions.WRITABLE)) {
            image.write(offset, MemorySegment.ofArray(data));
        }
    }

    static byte[] contents(Path file) throws IOException {
        return contents(file, ImageOptions.READ_ONLY);
    }

    static byte[] contents(Path file, ImageOptions options) throws IOException {
        try (Image image = Image.open(file, options)) {
            byte[] bytes = new byte[(int) image.size()];
            image.read(0, MemorySegment.ofArray(bytes).fill((byte) 0x55));
            return bytes;
        }
    }

    static String formatOf(Path file) throws IOException {
        try (Image image = Image.open(file, ImageOptions.READ_ONLY)) {
            return image.members().getFirst().format().name();
        }
    }

    static void assertRefused(Path file, ImageOptions options, String... words) {
        assertThatThrownBy(() -> Image.open(file, options).close())
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(words);
    }

    static void assertRefused(Path file, String... words) {
        assertRefused(file, ImageOptions.READ_ONLY, words);
    }
}
