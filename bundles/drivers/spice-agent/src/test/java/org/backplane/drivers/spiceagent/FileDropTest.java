package org.backplane.drivers.spiceagent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.drivers.spiceagent.PlayedAgent.LINUX;
import static org.backplane.drivers.spiceagent.PlayedAgent.PIECE;
import static org.backplane.drivers.spiceagent.PlayedAgent.START;
import static org.backplane.drivers.spiceagent.PlayedAgent.STATUS;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.backplane.api.display.FileDrop;
import org.backplane.api.display.Sharing;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FileDropTest {
    private final PlayedAgent agent = new PlayedAgent("drag-and-drop=host-to-guest").start(LINUX);
    private final List<Long> progress = new CopyOnWriteArrayList<>();

    @AfterEach
    void close() {
        agent.close();
    }

    private CompletableFuture<Void> drop(FileDrop files, String name, long size, byte[] content) {
        FileDrop.Transfer transfer = files.prepare(name, size);
        CompletableFuture<Void> result = new CompletableFuture<>();
        Thread.startVirtualThread(() -> {
            try {
                transfer.send(new ByteArrayInputStream(content), (_, done, _) -> progress.add(done));
                result.complete(null);
            } catch (IOException | InterruptedException | RuntimeException e) {
                result.completeExceptionally(e);
            }
        });
        return result;
    }

    private CompletableFuture<Void> drop(String name, byte[] content) {
        return drop(agent.files(), name, content.length, content);
    }

    /** A transfer whose guest has accepted it, and then reads nothing. */
    private CompletableFuture<Void> stalled() {
        var dropped = drop("large", new byte[1 << 20]);
        agent.next(START);
        agent.makeRoom(0);
        agent.say(STATUS, 0, 0);
        agent.bench.await(() -> progress.size() == 6);
        return dropped;
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 65_536, 500_001})
    void aFileArrivesWhole(int size) {
        byte[] content = new byte[size];
        new SplittableRandom(size).nextBytes(content);
        var dropped = drop(" 2º [a]=b", content);
        agent.expect(START, ("[vdagent-file-xfer]\nname=\\s2º\\s[a]=b\nsize=" + size + "\n\0").getBytes(UTF_8), 0);
        assertThat(agent.hasHeardNothing()).isTrue();
        agent.say(STATUS, 0, 0);
        ByteBuffer arrived = ByteBuffer.allocate(size);
        do {
            ByteBuffer piece = agent.next(PIECE);
            assertThat(piece.getInt()).isZero();
            assertThat(piece.getLong()).isEqualTo(piece.remaining());
            arrived.put(piece);
        } while (arrived.hasRemaining());
        assertThat(dropped).isNotDone();
        agent.say(STATUS, 0, 3);
        agent.resultOf(dropped);
        assertThat(arrived.array()).isEqualTo(content);
        assertThat(progress).isSorted().endsWith((long) size);
        assertThat(agent.hasHeardNothing()).isTrue();
    }

    @Test
    void onlyAPlainNameIsSent() {
        for (String name :
                List.of("", ".", "..", "../a", "/a", "a\\b", "a\nsize=1", "a\0", "\ud800", "é".repeat(128))) {
            assertThat(agent.failureOf(drop(name, new byte[1]))).contains("rename the file");
        }
        assertThat(agent.hasHeardNothing()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"1,cancelled", "2,could not write", "3,too early", "4,free space", "5,locked", "7,save-dir", "99,log"})
    void theGuestsRefusalIsExplained(int status, String reason) {
        var dropped = drop("a", new byte[1]);
        agent.next(START);
        agent.say(STATUS, 77, 3);
        agent.say(STATUS, 0, status);
        assertThat(agent.failureOf(dropped))
                .startsWith("the guest did not take a: ")
                .contains(reason);
    }

    @ParameterizedTest
    @EnumSource(names = {"DISABLED", "GUEST_TO_HOST"})
    void aModeStopsTransfersThatHaveBegunToo(Sharing mode) {
        var dropped = stalled();
        agent.files().setMode(mode);
        assertThat(agent.failureOf(dropped)).contains(mode + ", so no file goes");
        assertThat(agent.failureOf(drop("b", new byte[1]))).contains(mode + ", so no file goes");
        expectCancellation();
    }

    private void expectCancellation() {
        agent.makeRoom(Long.MAX_VALUE);
        agent.next(PIECE);
        agent.expect(STATUS, 0, 1);
        assertThat(agent.hasHeardNothing()).isTrue();
    }

    @Test
    void aSuccessorCancelsWhatItsPredecessorHadBegun() {
        var dropped = stalled();
        agent.reload();
        assertThat(agent.failureOf(dropped)).contains("another spice-agent driver");
        expectCancellation();
        var _ = drop("b", new byte[1]);
        assertThat(agent.next(START).getInt()).isOne();
    }

    @Test
    void aTransferEndsWithItsAgent() {
        var dropped = stalled();
        agent.stop();
        assertThat(agent.failureOf(dropped)).contains("agent ended");
        assertThat(agent.start(LINUX).hasHeardNothing()).isTrue();
    }

    @Test
    void aStreamThatEndsEarlyIsCancelled() {
        var dropped = drop(agent.files(), "a", 5L << 30, new byte[3]);
        agent.next(START);
        agent.say(STATUS, 0, 0);
        assertThat(agent.failureOf(dropped)).isEqualTo("a ended after 3 of its 5368709120 bytes");
        agent.expect(STATUS, 0, 1);
    }

    @Test
    void aMissingAgentIsReported() {
        try (PlayedAgent missing = new PlayedAgent("drag-and-drop=bidirectional,timeout=20ms")) {
            assertThat(missing.failureOf(drop(missing.files(), "a", 0, new byte[0])))
                    .contains("are spice-vdagentd and");
            assertThat(missing.start(LINUX).hasHeardNothing()).isTrue();
        }
    }
}
