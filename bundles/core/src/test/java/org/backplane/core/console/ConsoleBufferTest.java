package org.backplane.core.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Semaphore;
import org.backplane.core.gate.Threads;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class ConsoleBufferTest {
    private final ConsoleBuffer console = new ConsoleBuffer();
    private final Semaphore ready = new Semaphore(0);
    private final byte[] data = new byte[1 << 20];

    @BeforeEach
    void listen() {
        new Random(2).nextBytes(data);
        console.addListener(ready::release);
    }

    @Test
    void withNoViewerTheGuestNeverWaitsAndTheLatestOutputIsKept() throws IOException {
        assertThat(console.write(data, 0, data.length)).isEqualTo(data.length);
        console.end();
        byte[] kept = console.openOutput().readAllBytes();
        assertThat(kept).hasSize(256 << 10).isEqualTo(Arrays.copyOfRange(data, data.length - kept.length, data.length));
    }

    @Test
    void aSlowViewerHoldsTheGuestBackAndLosesNothing() throws IOException {
        InputStream viewer = console.openOutput();
        int taken = console.write(data, 0, data.length);
        assertThat(taken).isLessThan(data.length);
        Threads.start("guest", () -> {
            for (int done = taken; done < data.length; done += console.write(data, done, data.length - done)) {
                ready.acquireUninterruptibly();
            }
            console.end();
        });
        assertThat(viewer.readAllBytes()).isEqualTo(data);
    }

    @Test
    void aLongPasteArrivesWhole() {
        Threads.start("user", () -> {
            try {
                console.input().write(data);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        ByteArrayOutputStream received = new ByteArrayOutputStream();
        byte[] piece = new byte[1000];
        while (received.size() < data.length) {
            int count = console.peek(piece);
            received.write(piece, 0, count);
            console.consume(count);
            if (count == 0) {
                ready.acquireUninterruptibly();
            }
        }
        assertThat(received.toByteArray()).isEqualTo(data);
    }

    @Test
    void inputFailsOnceTheMachineIsOff() {
        console.end();
        assertThatThrownBy(() -> console.input().write('x')).hasMessage("the machine is off");
    }
}
