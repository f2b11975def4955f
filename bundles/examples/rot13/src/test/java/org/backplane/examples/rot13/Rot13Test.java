package org.backplane.examples.rot13;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import org.backplane.bench.Bench;
import org.backplane.devices.serial.UartType;
import org.backplane.drivers.character.StdioType;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class Rot13Test {
    private static final int DATA = 0x3f8;
    private static final int INTERRUPT_ENABLE = 0x3f9;

    @AutoClose
    private final Bench bench = Bench.builder()
            .types(new Rot13Type(), new StdioType())
            .device(new UartType())
            .chain("rot13", "stdio")
            .start();

    @Test
    void itTurnsTheLettersOfTheOutputAndNothingElse() throws IOException {
        "@AMNZ[`amnz{ 1\341".chars().forEach(character -> bench.writePort(DATA, 1, character));

        try (InputStream console = bench.machine().console().openOutput()) {
            assertThat(console.readNBytes(15)).asString(ISO_8859_1).isEqualTo("@NZAM[`nzam{ 1\341");
        }
    }

    @Test
    void itLeavesInputAlone() throws IOException {
        bench.machine().console().input().write('a');
        bench.writePort(INTERRUPT_ENABLE, 1, 1);

        assertThat(bench.readPort(DATA, 1)).isEqualTo('a');
    }
}
