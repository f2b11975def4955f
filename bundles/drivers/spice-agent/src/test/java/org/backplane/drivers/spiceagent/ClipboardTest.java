package org.backplane.drivers.spiceagent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.api.display.Clipboard.Format.PNG;
import static org.backplane.api.display.Clipboard.Format.TEXT;
import static org.backplane.drivers.spiceagent.PlayedAgent.ANNOUNCE;
import static org.backplane.drivers.spiceagent.PlayedAgent.DATA;
import static org.backplane.drivers.spiceagent.PlayedAgent.GRAB;
import static org.backplane.drivers.spiceagent.PlayedAgent.LINUX;
import static org.backplane.drivers.spiceagent.PlayedAgent.RELEASE;
import static org.backplane.drivers.spiceagent.PlayedAgent.REQUEST;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.Sharing;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ClipboardTest {
    private static final byte[] WORDS = "Grüße 日本\n😀".getBytes(UTF_8);

    private final PlayedAgent agent = new PlayedAgent("clipboard=bidirectional").start(LINUX);
    private final Clipboard clipboard = agent.clipboard();

    @AfterEach
    void close() {
        agent.close();
    }

    private void write(byte[] text, int serial) {
        CompletableFuture<Void> written = clipboard.write(TEXT, text);
        agent.expect(GRAB, 0, serial, 1);
        agent.expect(REQUEST, 0, 0);
        assertThat(written).isNotDone();
        agent.say(DATA, 0, 0);
        agent.resultOf(written);
    }

    private CompletableFuture<Optional<byte[]>> askForText() {
        CompletableFuture<Optional<byte[]>> read = clipboard.read(TEXT);
        agent.expect(REQUEST, 0, 1);
        return read;
    }

    @Test
    void theGuestGetsWhatTheHostWroteInThatTypeAndSelectionOnly() {
        write(WORDS, 0);
        agent.say(REQUEST, 0, 1);
        agent.expect(DATA, WORDS, 0, 1);
        agent.say(REQUEST, 0, 2);
        agent.expect(DATA, 0, 0);
        agent.say(REQUEST, 1, 1);
        agent.expect(DATA, 1, 0);

        var read = askForText();
        agent.say(DATA, 0, 0);
        assertThat(agent.resultOf(read)).contains(WORDS);
        assertThat(clipboard.stamp()).isZero();
    }

    @Test
    void eachCopyInTheGuestGivesANewStamp() {
        agent.say(GRAB, 1, 0, 1);
        assertThat(clipboard.stamp()).as("marked text is not copied").isZero();
        agent.say(GRAB, 0, 0, 1);
        long first = clipboard.stamp();
        agent.say(GRAB, 0, 1, 3, 2, 33, -1);
        assertThat(List.of(0L, first, clipboard.stamp())).doesNotHaveDuplicates();
        assertThat(clipboard.formats()).containsExactly(PNG);
        agent.say(RELEASE, new byte[1]);
        assertThat(clipboard.formats()).isEmpty();
        assertThat(agent.hasHeardNothing()).isTrue();
    }

    @Test
    void ofTwoGrabsThatCrossTheHostsWins() {
        write(WORDS, 0);
        agent.say(GRAB, 0, 0, 2);
        assertThat(clipboard.formats()).containsExactly(TEXT);
        agent.say(GRAB, 0, 1, 2);
        assertThat(clipboard.formats()).containsExactly(PNG);
        write(WORDS, 2);
    }

    @ParameterizedTest
    @EnumSource
    void aModeRefusesWhatItForbids(Sharing mode) {
        write(WORDS, 0);
        clipboard.setMode(mode);
        if (!mode.toGuest()) {
            agent.expect(RELEASE, 0);
            agent.say(REQUEST, 0, 1);
            agent.expect(DATA, 0, 0);
            assertThat(agent.failureOf(clipboard.write(TEXT, WORDS))).contains(mode + ", so the host cannot write");
        }
        agent.say(GRAB, 0, 1, 1);
        assertThat(clipboard.stamp() != 0).isEqualTo(mode.toHost());
        assertThat(clipboard.formats()).hasSize(mode.toHost() ? 1 : 0);
        if (!mode.toHost()) {
            assertThat(agent.failureOf(clipboard.read(TEXT))).contains(mode + ", so the host cannot read");
        }
        assertThat(agent.hasHeardNothing()).isTrue();
    }

    @Test
    void anAnswerThatComesAfterTheModeHasChangedIsDropped() {
        var read = askForText();
        clipboard.setMode(Sharing.HOST_TO_GUEST);
        agent.say(DATA, WORDS, 0, 1);
        assertThat(agent.failureOf(read)).contains("cannot read");
    }

    @Test
    void theLimitHoldsBothWaysAndTheStreamStaysInStep() {
        assertThat(agent.failureOf(clipboard.write(PNG, new byte[Clipboard.MAX_SIZE + 1])))
                .contains("up to 16M");
        var tooMuch = askForText();
        agent.say(DATA, new byte[Clipboard.MAX_SIZE + 1], 0, 1);
        assertThat(agent.failureOf(tooMuch)).contains("up to 16M");
        var most = askForText();
        agent.say(DATA, new byte[Clipboard.MAX_SIZE], 0, 1);
        assertThat(agent.resultOf(most).orElseThrow().length).isEqualTo(Clipboard.MAX_SIZE);
    }

    @Test
    void newCodeCanTakeOverAtAnyByteInEitherDirection() {
        write(WORDS, 0);
        agent.makeRoom(0);
        byte[] request = PlayedAgent.message(REQUEST, new byte[0], 0, 1);
        for (byte[] part : List.of(Arrays.copyOf(request, 9), new byte[0], Arrays.copyOfRange(request, 9, 28))) {
            for (byte each : PlayedAgent.chunk(part)) {
                agent.write(new byte[] {each});
                agent.reload();
            }
        }
        for (int left = 36 + WORDS.length; left > 0; left--) {
            agent.makeRoom(1);
            agent.reload();
        }
        agent.expect(DATA, WORDS, 0, 1);
        agent.makeRoom(Long.MAX_VALUE);
        write(WORDS, 1);
    }

    @Test
    void theAnswerToAnEarlierInstanceIsNotTakenForALaterOne() {
        var first = askForText();
        clipboard.setMode(Sharing.GUEST_TO_HOST);
        agent.reload();
        assertThat(agent.failureOf(first)).contains("another spice-agent driver");
        assertThat(clipboard.mode()).isEqualTo(Sharing.GUEST_TO_HOST);
        var second = askForText();
        agent.say(DATA, new byte[3], 0, 1);
        agent.say(DATA, WORDS, 0, 1);
        assertThat(agent.resultOf(second)).contains(WORDS);
    }

    @Test
    void aNewRunOfTheAgentIsOfferedWhatTheHostWrote() {
        write(WORDS, 0);
        var read = askForText();
        agent.write(new byte[] {1, 0, 0});
        agent.stop();
        assertThat(agent.failureOf(read)).contains("agent ended");
        agent.start(LINUX);
        agent.expect(GRAB, 0, 0, 1);
    }

    @Test
    void anotherDriverGreetsAnAgentThatRunsAlready() {
        agent.bench.machine().replace("port0/0", ConfigNode.of("spice-agent"));
        agent.answerGreeting(LINUX);
        assertThat(agent.clipboard().mode()).isEqualTo(Sharing.DISABLED);
        assertThat(agent.files().mode()).isEqualTo(Sharing.DISABLED);
    }

    @Test
    void anAgentThatAnnouncesItselfAgainIsGreetedOnceAndCountsFromZero() {
        write(WORDS, 0);

        agent.say(ANNOUNCE, 1, LINUX);
        agent.say(ANNOUNCE, 1, LINUX);
        agent.answerGreeting(LINUX);

        agent.expect(GRAB, 0, 0, 1);
    }

    @Test
    void anAgentWithoutSelectionsOrSerialsGetsItsOwnLineEnds() {
        agent.stop();
        agent.start(0x220);
        var written = clipboard.write(TEXT, "a\nb\r\n".getBytes(UTF_8));
        agent.expect(GRAB, 1);
        agent.expect(REQUEST, 0);
        agent.say(DATA, 0);
        agent.resultOf(written);
        agent.say(REQUEST, 1);
        agent.expect(DATA, "a\r\nb\r\n".getBytes(UTF_8), 1);
        var read = clipboard.read(TEXT);
        agent.expect(REQUEST, 1);
        agent.say(DATA, "c\r\n".getBytes(UTF_8), 1);
        assertThat(agent.resultOf(read)).contains("c\n".getBytes(UTF_8));
    }

    @Test
    void silenceEndsInAnErrorThatNamesItsCause() {
        try (PlayedAgent silent = new PlayedAgent("clipboard=bidirectional,timeout=20ms")) {
            assertThat(silent.failureOf(silent.clipboard().read(TEXT))).contains("0.02 s; are spice-vdagentd and");
            silent.start(LINUX);
            assertThat(silent.failureOf(silent.clipboard().write(TEXT, WORDS))).endsWith("hangs");
            silent.bench.machine().pause();
            assertThat(silent.failureOf(silent.clipboard().read(TEXT))).endsWith("paused");
        }
    }

    @Test
    void aGuestThatAsksAndNeverReadsIsCutShort() {
        write(WORDS, 0);
        agent.makeRoom(0);
        for (int request = 0; request < 1100; request++) {
            agent.say(REQUEST, 0, 1);
        }
        assertThat(agent.bench.takeGuestErrors()).anyMatch(error -> error.contains("does not read"));
        agent.reload();
    }

    @Test
    void nonsenseIsLoggedAndLeavesTheDriverWorking() {
        agent.write("hello, port\n".getBytes(UTF_8));
        agent.say(GRAB);
        assertThat(agent.bench.takeGuestErrors()).hasSize(2);
        SplittableRandom random = new SplittableRandom(1);
        for (int round = 0; round < 3000; round++) {
            int[] words = random.ints(random.nextInt(5), -1, 4).toArray();
            agent.say(random.nextInt(18), new byte[random.nextInt(4)], words);
        }
        agent.reload();
        agent.stop();
        agent.start(LINUX);
        agent.say(ANNOUNCE, 0, LINUX);
        write(WORDS, 0);
        agent.bench.takeGuestErrors();
    }
}
