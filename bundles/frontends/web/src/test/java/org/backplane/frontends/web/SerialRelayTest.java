package org.backplane.frontends.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.ByteArrayOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.machine.Console;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SerialRelayTest {
    private final Pipe guestOutput = Pipe.open();
    private final Pipe typed = Pipe.open();
    private final ByteArrayOutputStream guestInput = new ByteArrayOutputStream();
    private final ByteArrayOutputStream shown = new ByteArrayOutputStream();
    private final CompletableFuture<Boolean> viewerReads = new CompletableFuture<>();

    /** A pipe is like a console in that its writer waits for a slow reader. */
    private final SerialRelay relay = new SerialRelay(new Console() {
        @Override
        public InputStream openOutput() {
            return Channels.newInputStream(guestOutput.source());
        }

        @Override
        public OutputStream input() {
            return guestInput;
        }
    });

    private final FutureTask<Boolean> running = new FutureTask<>(() -> {
        relay.run(Channels.newInputStream(typed.source()), new FilterOutputStream(shown) {
            @Override
            public void write(byte[] data, int offset, int length) {
                viewerReads.join();
                shown.write(data, offset, length);
            }
        });
        return true;
    });

    SerialRelayTest() throws IOException {
        Thread.ofPlatform().daemon().start(running);
    }

    @AfterEach
    void close() {
        relay.close();
    }

    @Test
    void aViewerThatReadsNothingNeverHoldsUpTheGuestAndIsToldWhatItMissed() throws Exception {
        int flood = 8 * SerialRelay.MAX_WAITING;
        try (OutputStream guest = Channels.newOutputStream(guestOutput.sink())) {
            guest.write(("x".repeat(flood) + "last words").getBytes(UTF_8));
        }
        await().until(() -> !guestOutput.source().isOpen());
        viewerReads.complete(true);
        running.get();

        Matcher text = Pattern.compile("\r\n\\[(\\d+) bytes skipped]\r\n(x*)last words")
                .matcher(shown.toString(UTF_8));
        assertThat(text.matches()).isTrue();
        assertThat(text.group(2).length()).isLessThan(SerialRelay.MAX_WAITING);
        assertThat(Integer.parseInt(text.group(1)) + text.group(2).length()).isEqualTo(flood);
    }

    @Test
    void aViewerThatLeavesLetsGoOfTheConsoleAfterItsLastKeys() throws Exception {
        viewerReads.complete(true);
        try (OutputStream keys = Channels.newOutputStream(typed.sink())) {
            keys.write("exit\r".getBytes(UTF_8));
        }
        running.get();

        assertThat(guestInput.toString(UTF_8)).isEqualTo("exit\r");
        assertThat(guestOutput.source().isOpen()).isFalse();
    }
}
