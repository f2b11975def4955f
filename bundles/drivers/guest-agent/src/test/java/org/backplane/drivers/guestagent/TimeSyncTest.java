package org.backplane.drivers.guestagent;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TimeSyncTest {
    private final PlayedAgent guest = new PlayedAgent("guest-agent");

    @BeforeEach
    void startAgent() {
        guest.setOpen(true);
        guest.shakeHands();
    }

    @AfterEach
    void close() {
        guest.close();
    }

    @Test
    void aWrongClockIsSetToTheHostsAndReadAgain() {
        long before = System.currentTimeMillis();
        guest.serve("guest-get-time", "5");
        long time = guest.expect("guest-set-time").get("time").getAsLong();
        assertThat(time / 1_000_000).isBetween(before, System.currentTimeMillis());
        guest.answer("'return': {}");
        guest.expect("guest-get-time");
    }

    @Test
    void aClockThatDoesNotStaySetIsLeftAloneUntilTheNextPause() {
        for (int setting = 0; setting < 5; setting++) {
            guest.serve("guest-get-time", "5");
            guest.serve("guest-set-time", "{}");
        }
        guest.serve("guest-get-time", "5");
        assertThat(guest.hasHeardNothing()).isTrue();

        guest.bench.machine().pause();
        guest.bench.machine().resume();
        guest.expect("guest-get-time");
    }

    @Test
    void aRefusalIsShownAndNotTriedAgain() {
        guest.serve("guest-get-time", "5");
        guest.expect("guest-set-time");
        guest.answer("'error': {'desc': 'not supported'}");
        assertThat(guest.hasHeardNothing()).isTrue();
        assertThat(guest.bench.machine().inspect("port0").toString()).contains("failed: in the guest: not supported");
    }

    @Test
    void anAgentThatDoesNotAnswerGetsOneHandshakeAndIsAskedAgainAfterThat() {
        guest.expect("guest-get-time");
        guest.bench.advance(Duration.ofHours(1));
        guest.shakeHands();
        guest.expect("guest-get-time");
    }
}
