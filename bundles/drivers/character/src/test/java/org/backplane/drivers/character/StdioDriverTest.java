package org.backplane.drivers.character;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.FutureTask;
import org.backplane.bench.Bench;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class StdioDriverTest {
    private final Port port = new Port();

    @AutoClose
    private final Bench bench = port.start("stdio");

    @Test
    void inputWaitsUntilThePortHasRoomAndThenAllOfItComes() throws IOException {
        String paste = Port.pattern(10_000);
        port.setRoom(3);

        bench.machine().console().input().write(paste.getBytes(ISO_8859_1));
        bench.settle();
        assertThat(port.input()).hasSize(3);

        bench.reload("port0/0/stdio");
        port.setRoom(Integer.MAX_VALUE);
        bench.settle();
        assertThat(port.input()).isEqualTo(paste);
    }

    @Test
    void aSlowViewerHoldsOutputBackAndLosesNone() throws Exception {
        String flood = Port.pattern(4 << 20);
        try (InputStream view = bench.machine().console().openOutput()) {
            port.send(flood);
            bench.settle();
            assertThat(port.unsent()).isPositive();

            FutureTask<byte[]> seen = new FutureTask<>(() -> view.readNBytes(flood.length()));
            Thread.ofVirtual().start(seen);
            bench.await(seen::isDone);

            assertThat(seen.get()).isEqualTo(flood.getBytes(ISO_8859_1));
        }
    }
}
