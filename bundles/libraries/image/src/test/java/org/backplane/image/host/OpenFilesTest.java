package org.backplane.image.host;

import static org.assertj.core.api.Assertions.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Function;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.Run;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OpenFilesTest {
    private static final int MIB = 1 << 20;

    /** Runs in a class loader of its own: opens a file, writes to it, and leaves it to a successor. */
    public static final class Predecessor implements Function<Path, AutoCloseable> {
        @Override
        public AutoCloseable apply(Path path) {
            try {
                AutoCloseable resource = OpenFiles.newResource();
                OpenFile file = OpenFiles.in(resource).open(path, Access.WRITE);
                file.write(0, MemorySegment.ofArray(new byte[3]));
                file.handOver();
                return resource;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private record Legacy(AutoCloseable resource, WeakReference<ClassLoader> loader) {}

    @TempDir
    Path folder;

    @Test
    void filesAndLocksOutliveTheCodeThatOpenedThem() throws Exception {
        Path path = Files.createFile(folder.resolve("file"));
        Legacy legacy = openInOtherCode(path);
        Path moved = Files.move(path, folder.resolve("moved"));

        for (int turn = 0; turn < 20 && !legacy.loader().refersTo(null); turn++) {
            System.gc();
        }
        assertThat(legacy.loader().get()).isNull();
        assertThatThrownBy(() -> new OpenFiles().open(moved, Access.READ)).hasMessageContaining("in use");
        OpenFile inherited = OpenFiles.in(legacy.resource()).open(path, Access.WRITE);
        assertThat(inherited.length()).isEqualTo(3);

        legacy.resource().close();
        assertThatIOException().isThrownBy(inherited::length).withMessageContaining("closed");
        inherited.close();
        new OpenFiles().open(moved, Access.WRITE).close();
    }

    @Test
    void holesAreMadeAndFound() throws IOException {
        try (OpenFile file = new OpenFiles().create(folder.resolve("file"))) {
            file.write(0, MemorySegment.ofArray(new byte[3 * MIB]).fill((byte) 1));
            file.punchHole(MIB, MIB);

            assertThat(file.runAt(0, 4 * MIB)).isEqualTo(new Run(Run.Kind.DATA, MIB));
            assertThat(file.runAt(MIB, 4 * MIB)).isEqualTo(new Run(Run.Kind.ZEROS, MIB));
            assertThat(file.runAt(2 * MIB, 512)).isEqualTo(new Run(Run.Kind.DATA, 512));
            assertThat(file.runAt(3 * MIB, MIB)).isEqualTo(new Run(Run.Kind.ZEROS, MIB));
        }
    }

    private static Legacy openInOtherCode(Path path) throws Exception {
        URL[] code = Stream.of(OpenFiles.class, Predecessor.class, BadInputException.class)
                .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
                .toArray(URL[]::new);
        try (URLClassLoader loader = new URLClassLoader(code, ClassLoader.getPlatformClassLoader())) {
            @SuppressWarnings("unchecked")
            var predecessor = (Function<Path, AutoCloseable>) loader.loadClass(Predecessor.class.getName())
                    .getConstructor()
                    .newInstance();
            return new Legacy(predecessor.apply(path), new WeakReference<>(loader));
        }
    }
}
