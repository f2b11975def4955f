package org.backplane.devices.vmmdev;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.IntStream;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.bench.Bench;
import org.backplane.bench.Card;
import org.backplane.bench.DeviceContract;
import org.backplane.bench.VmmDevDriver;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class VmmDevTest {
    private static final int CHUNK = 1 << 20;

    private final Bench bench = Bench.of(new VmmDevType(), "balloon", "heartbeat=1s");
    private final VmmDevDriver driver = new VmmDevDriver(bench);

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void itKeepsTheContract() {
        DeviceContract.of(new VmmDevType(), "balloon", "heartbeat=1s").check();
    }

    @Test
    void itTellsTheHostsTime() {
        long before = System.currentTimeMillis();
        assertThat(driver.request(10, 0, 0).get(0, 8)).isBetween(before, System.currentTimeMillis());
    }

    @Test
    void aRequestThatIsShortUnknownOrNowhereIsRefused() {
        assertThat(driver.request(10, 0).status()).isEqualTo(HgcmStatus.INVALID_PARAMETER);
        assertThat(driver.request(9999).status()).isEqualTo(HgcmStatus.NOT_IMPLEMENTED);
        bench.card("vmmdev0").write(0, 0, 4, 0xffff_fff0L);
        assertThat(bench.takeGuestErrors()).hasSize(2);
    }

    @Test
    void anEventWaitsUntilTheGuestWantsIt() {
        bench.machine().snapshots().take("before");
        bench.machine().snapshots().revert("before");
        Card card = bench.card("vmmdev0").enable();
        assertThat(card.read(1, 8, 1)).isZero();

        driver.request(42, Events.RESTORED, 0);

        assertThat(card.read(1, 8, 1)).isEqualTo(1);
        assertThat(driver.takeEvents()).isEqualTo(Events.RESTORED);
        assertThat(card.isInterrupting()).isFalse();
    }

    @Test
    void capabilitiesAreSetAndCleared() {
        driver.request(56, 5, 0);
        driver.request(56, 2, 4);
        assertThat(info("capabilities")).isEqualTo("seamless, window-mapping");
    }

    @Test
    void twoMissedBeatsAreNoticed() {
        assertThat(driver.request(220, 0, 0, 1).get(0, 8)).isEqualTo(1_000_000_000);
        bench.advance(Duration.ofMillis(1999));
        assertThat(info("heartbeat")).isEqualTo("beating");
        bench.advance(Duration.ofMillis(1));
        assertThat(info("heartbeat")).isEqualTo("flatlined");
        driver.request(219);
        assertThat(info("heartbeat")).isEqualTo("beating");
    }

    @Test
    void theLogIsPlainTextAtALimitedRate() {
        "a\u001b[2Jb\r\n".chars().forEach(next -> bench.writePort(0x504, 1, next));
        assertThat(info("last-log-line")).isEqualTo("a?[2Jb");

        IntStream.range(0, 149).forEach(_ -> driver.request(200, 'x'));
        assertThat(info("last-log-line")).isEqualTo("x");
        assertThat(bench.machine().inspect("vmmdev0").counters()).containsEntry("log-lines-dropped", 50L);
    }

    @Test
    void theBalloonAsksADriverThatHasSettledAndTakesItsChunks() {
        bench.memoryManager().balloon(bench.machine().name(), 2 * CHUNK);
        driver.request(59, 20, 50, 0);
        assertThat(driver.takeEvents()).isZero();
        bench.advance(Duration.ofSeconds(1));
        assertThat(driver.takeEvents()).isEqualTo(Events.BALLOON_CHANGE_REQUEST);
        assertThat(driver.request(111, 0, 0, 0).get(0, 4)).isEqualTo(2);

        bench.memory().write(4 * CHUNK, 8, 42);
        assertThat(change(true, 4 * CHUNK)).isZero();
        assertThat(change(true, 8 * CHUNK)).isZero();
        assertThat(change(true, -8 * CHUNK)).isEqualTo(HgcmStatus.INVALID_PARAMETER);
        assertThat(balloonedPages()).isEqualTo(512);
        assertThat(bench.memory().read(4 * CHUNK, 8)).isZero();

        change(false, 8 * CHUNK);
        assertThat(balloonedPages()).isEqualTo(256);
        driver.request(50, 0x10004, 0);
        assertThat(balloonedPages()).isZero();
    }

    /** The chunk is pairs of pages, with gaps between them. */
    private int change(boolean inflate, int address) {
        int[] words = new int[2 + 512];
        words[0] = 256;
        words[1] = inflate ? 1 : 0;
        IntStream.range(0, 256).forEach(page -> words[2 + 2 * page] = address + 4096 * (page + page / 2));
        return driver.request(113, words).status();
    }

    private long balloonedPages() {
        return bench.memoryManager().report().machines().getFirst().pages().balloonedPages();
    }

    private String info(String name) {
        return bench.machine().inspect("vmmdev0").info().get(name);
    }
}
