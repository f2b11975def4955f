package org.backplane.image.host;

import static org.assertj.core.api.Assertions.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DescriptorTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anInterruptDisturbsNothing(boolean portable) throws Exception {
        Descriptor file = open(Files.createFile(folder.resolve("file")), portable);
        Thread.currentThread().interrupt();
        try (AutoCloseable _ = file.closer();
                Arena arena = Arena.ofConfined()) {
            assertThat(file.lock(Access.WRITE)).isTrue();
            file.write(5, arena.allocateFrom(ValueLayout.JAVA_BYTE, new byte[] {1, 2, 3}));
            file.setLength(7);
            file.sync();
            byte[] bytes = new byte[4];

            assertThat(file.read(4, MemorySegment.ofArray(bytes))).isEqualTo(3);
            assertThat(bytes).containsExactly(0, 1, 2, 0);
            assertThat(file.lock(Access.PEEK)).isTrue();
            assertThat(file.length()).isEqualTo(7);
        } finally {
            assertThat(Thread.interrupted()).isTrue();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void readersShareALockAndAWriterDoesNot(boolean portable) throws Exception {
        Path path = Files.createFile(folder.resolve("file"));
        Descriptor one = open(path, portable);
        Descriptor other = open(path, portable);
        try (AutoCloseable _ = one.closer();
                AutoCloseable _ = other.closer()) {
            assertThat(one.lock(Access.WRITE)).isTrue();
            assertThat(other.lock(Access.READ)).isFalse();
            assertThat(one.lock(Access.READ)).isTrue();
            assertThat(other.lock(Access.WRITE)).isFalse();
            assertThat(other.lock(Access.READ)).isTrue();
        }
    }

    @Test
    void aFullDiskIsToldFromOtherFailures() throws Exception {
        MemorySegment data = MemorySegment.ofArray(new byte[512]);
        Descriptor full = Descriptor.open(Path.of("/dev/full"), true);
        Descriptor readOnly = Descriptor.open(Files.createFile(folder.resolve("file")), false);
        try (AutoCloseable _ = full.closer();
                AutoCloseable _ = readOnly.closer()) {
            assertThatThrownBy(() -> full.write(0, data)).isInstanceOf(HostFullException.class);
            assertThatIOException().isThrownBy(() -> readOnly.write(0, data)).isNotInstanceOf(HostFullException.class);
        }
    }

    private static Descriptor open(Path path, boolean portable) throws IOException {
        return portable ? PortableDescriptor.open(path, true) : LinuxDescriptor.open(path, true);
    }
}
