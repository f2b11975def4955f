package org.backplane.drivers.character;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.condition.OS.LINUX;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import org.backplane.api.config.BadInputException;
import org.backplane.bench.Bench;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.io.TempDir;

class FileAndTeeTest {
    private final Port port = new Port();
    private Path log;

    @BeforeEach
    void leaveAnOldLog(@TempDir Path folder) throws IOException {
        log = Files.writeString(folder.resolve("serial log"), "old,");
    }

    @Test
    void aFileStartsEmptyAndIsNotEmptiedAgainByAReplacement() {
        try (Bench bench = port.start("file,file=" + log)) {
            port.send("one,");
            bench.reload("port0/0/file");
            port.send("two");

            assertThat(log).hasContent("one,two");
        }
    }

    @Test
    void appendKeepsWhatWasThere() {
        try (Bench _ = port.start("file,append,file=" + log)) {
            port.send("new");

            assertThat(log).hasContent("old,new");
        }
    }

    @Test
    void aFileThatCannotBeMadeIsBadInput() {
        Path nowhere = log.resolveSibling("absent").resolve("log");

        assertThatThrownBy(() -> port.start("file,file=" + nowhere))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(nowhere.toString());
    }

    @Test
    void teeRecordsEachByteOnceHoweverOftenItIsOffered() throws Exception {
        String flood = Port.pattern(4 << 20);
        try (Bench bench = port.start("tee,file=" + log, "stdio");
                InputStream view = bench.machine().console().openOutput()) {
            port.send(flood);
            assertThat(Files.size(log))
                    .isEqualTo(flood.length() - port.unsent())
                    .isLessThan(flood.length());

            FutureTask<byte[]> seen = new FutureTask<>(() -> view.readNBytes(flood.length()));
            Thread.ofVirtual().start(seen);
            bench.await(seen::isDone);

            assertThat(Files.readAllBytes(log)).isEqualTo(seen.get()).isEqualTo(flood.getBytes(ISO_8859_1));
        }
    }

    @Test
    void teePassesInputUpWithoutRecordingIt() throws IOException {
        try (Bench bench = port.start("tee,file=" + log, "stdio")) {
            port.setRoom(1);
            bench.machine().console().input().write("secret".getBytes(ISO_8859_1));
            bench.settle();
            port.setRoom(10);
            bench.settle();

            assertThat(port.input()).isEqualTo("secret");
            assertThat(log).isEmptyFile();
        }
    }

    @Test
    @EnabledOnOs(LINUX)
    void aFullDiskUnderTeeDoesNotCutTheChain() {
        try (Bench _ = port.start("tee,file=/dev/full", "file,file=" + log)) {
            port.send("one,");
            port.send("two");

            assertThat(log).hasContent("one,two");
        }
    }
}
