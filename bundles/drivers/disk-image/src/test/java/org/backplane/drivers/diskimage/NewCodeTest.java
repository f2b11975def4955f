package org.backplane.drivers.diskimage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.machine.Machine;
import org.junit.jupiter.api.Test;

/** Replacement by the same classes from another loader, which shares no object with the old code but the JDK's. */
class NewCodeTest extends WithImage {
    private static final class BundleLoader extends ClassLoader {
        BundleLoader() {
            super(NewCodeTest.class.getClassLoader());
        }

        @Override
        protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.startsWith("org.backplane.drivers.diskimage.") && !name.startsWith("org.backplane.image.")) {
                return super.loadClass(name, resolve);
            }
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null) {
                return loaded;
            }
            try (InputStream file = getResourceAsStream(name.replace('.', '/') + ".class")) {
                byte[] code = file.readAllBytes();
                return defineClass(name, code, 0, code.length);
            } catch (IOException e) {
                throw new ClassNotFoundException(name, e);
            }
        }
    }

    private static Object newVersion() throws ReflectiveOperationException {
        return new BundleLoader()
                .loadClass(DiskImageType.class.getName())
                .getConstructor()
                .newInstance();
    }

    @Test
    void newCodeTakesOverRequestsLocksSnapshotsForksAndSaves() throws Exception {
        Machine machine = host.start("one", image);
        host.write(machine, 0, "old");
        machine.snapshots().take("old");
        machine.save(folder.resolve("saved"));
        Machine fork = machine.fork("fork");
        host.write(fork, 512, "the fork's");
        byte[] data = Arrays.copyOf("new".getBytes(StandardCharsets.UTF_8), 512);
        List<CompletableFuture<BlockStatus>> answers = IntStream.range(0, SIZE / 512)
                .mapToObj(sector ->
                        host.submit(machine, BlockRequest.write(512L * sector, List.of(MemorySegment.ofArray(data)))))
                .toList();

        assertThat(host.bench.offer(newVersion())).isEmpty();

        assertThat(answers).allSatisfy(answer -> assertThat(answer).isCompletedWithValue(BlockStatus.OK));
        assertThat(host.text(machine, SIZE - 512)).isEqualTo("new");
        assertThat(List.of(host.text(fork, 0), host.text(fork, 512))).containsExactly("old", "the fork's");
        try (Host other = new Host()) {
            assertThatThrownBy(() -> other.start("second", image)).hasMessageContaining("is locked");
            assertThat(other.text(other.restore("restored", folder.resolve("saved")), 0))
                    .isEqualTo("old");
        }
        machine.snapshots().revert("old");
        assertThat(textInImage(0)).isEqualTo("old");
    }

    @Test
    void theOldCodeIsNotKeptLoaded() throws Exception {
        Object old = newVersion();
        WeakReference<ClassLoader> loader = new WeakReference<>(old.getClass().getClassLoader());
        host.bench.offer(old);
        Machine machine = host.start("one", image);
        machine.snapshots().take("before");
        host.write(machine, 0, "written");

        host.bench.offer(newVersion());
        host.bench.withdraw(old);
        old = null;

        host.bench.await(() -> {
            System.gc();
            return loader.refersTo(null);
        });
        assertThat(host.text(machine, 0)).isEqualTo("written");
    }

    @Test
    void theOldCodeStaysIfTheFileHasBeenMoved() throws Exception {
        Machine machine = host.start("one", image);
        Files.move(image, folder.resolve("moved"));

        assertThat(host.bench.offer(newVersion()).orElseThrow()).contains("has been moved");

        host.write(machine, 0, "goes on");
        assertThat(folder.resolve("moved")).content().startsWith("goes on");
    }
}
