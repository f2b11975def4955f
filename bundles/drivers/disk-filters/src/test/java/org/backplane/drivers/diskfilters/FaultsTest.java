package org.backplane.drivers.diskfilters;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.PowerCut;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.backplane.block.Outcome;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FaultsTest {
    private static final String FORGETFUL = "faults,lose-unflushed";

    @Test
    void aRequestFailsIfItTouchesABadSector() {
        try (Rig rig = new Rig("faults,read-errors=3+10-11,write-errors=5")) {
            assertThat(IntStream.range(0, 16)
                            .filter(sector -> rig.startRead(sector, 2).contains(Outcome.IO_ERROR)))
                    .containsExactly(2, 3, 9, 10, 11);
            assertThat(rig.startWrite(4, 2, 1)).containsExactly(Outcome.IO_ERROR);
            rig.write(3, 1, 1);
            assertThat(rig.stored(3, 3)).containsExactly(1, 0, 0);
        }
    }

    @Test
    void chanceFollowsTheSeedThroughNewCode() {
        assertThat(failingReads(1, false))
                .hasSizeBetween(70, 130)
                .isEqualTo(failingReads(1, true))
                .isNotEqualTo(failingReads(2, false));
    }

    @Test
    void latenciesOverlap() {
        try (Rig rig = new Rig("faults,latency=20ms")) {
            List<Outcome> read = rig.startRead(0, 1);
            List<Outcome> write = rig.startWrite(1, 1, 1);
            rig.bench.advance(Duration.ofMillis(19));
            assertThat(rig.medium.takeRequests()).isEmpty();
            rig.bench.advance(Duration.ofMillis(1));
            assertThat(List.of(read, write)).containsOnly(List.of(Outcome.OK));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"poweroff", "reset", "paused reset", "on demand"})
    void aCutDropsAllThatWasNotFlushed(String how) {
        try (Rig rig = new Rig(FORGETFUL)) {
            rig.write(0, 3, 1);
            rig.flush();
            rig.write(2, 2, 2);
            rig.start((disk, done) -> disk.discard(0, Rig.SECTOR, done));
            assertThat(rig.read(0, 5)).containsExactly(1, 1, 2, 2, 0);
            switch (how) {
                case "poweroff" -> rig.machine().powerOff();
                case "reset" -> rig.machine().reset();
                case "paused reset" -> {
                    rig.machine().pause();
                    rig.machine().reset();
                    rig.machine().resume();
                }
                default -> assertThat(cut(rig.machine())).isEqualTo(1024);
            }
            if (rig.machine().status() != Machine.Status.OFF) {
                assertThat(rig.read(0, 4)).containsExactly(1, 1, 1, 0);
                assertThat(rig.flush()).containsExactly(Outcome.OK);
            }
            assertThat(rig.stored(0, 4)).containsExactly(1, 1, 1, 0);
        }
    }

    @Test
    void aResetAlsoCutsWhatTheFiltersAboveHoldAndAFlushThatWaits() {
        try (Rig rig = new Rig("cache", FORGETFUL + ",latency=1s")) {
            rig.write(0, 1, 1);
            rig.flush();
            rig.bench.advance(Duration.ofMillis(1500));
            rig.write(1, 1, 2);
            rig.machine().reset();
            rig.machine().remove(Rig.CHAIN, "faults");
            assertThat(rig.read(0, 2)).containsExactly(0, 0);
        }
    }

    @Test
    void aFlushFailsIfACutTakesItsData() {
        try (Rig rig = new Rig(FORGETFUL)) {
            IntStream.range(0, 40).forEach(i -> rig.write(2L * i, 1, 1));
            rig.medium.hold();
            List<Outcome> flush = rig.flush();
            assertThat(cut(rig.machine())).isPositive();
            rig.release();
            assertThat(flush).containsExactly(Outcome.IO_ERROR);
        }
    }

    @Test
    void tornWritesKeepAPartThatFollowsTheSeed() {
        byte[] survivors = tornBy(7, Machine::powerOff);
        assertThat(IntStream.range(0, survivors.length).map(i -> survivors[i]).sum())
                .isBetween(400, 600);
        assertThat(tornBy(7, Machine::reset)).isEqualTo(survivors);
        assertThat(tornBy(7, FaultsTest::cut)).isEqualTo(survivors);
        assertThat(tornBy(8, Machine::powerOff)).isNotEqualTo(survivors);
    }

    @ParameterizedTest
    @ValueSource(strings = {"remove", "uninstall", "detach"})
    void leavingIsNoCut(String how) {
        try (Rig rig = new Rig(FORGETFUL)) {
            rig.write(0, 1, 1);
            switch (how) {
                case "remove" -> rig.machine().remove(Rig.CHAIN, "faults");
                case "uninstall" -> rig.bench.withdraw(rig.faults);
                default -> {
                    rig.machine().detach("controller0");
                    rig.machine().powerOff();
                }
            }
            assertThat(rig.stored(0, 1)).containsExactly(1);
        }
    }

    @Test
    void theMachineWaitsForTheBundleIfTheFilterCannotLeave() {
        try (Rig rig = new Rig(FORGETFUL)) {
            rig.write(0, 1, 1);
            rig.answerWrites(BlockStatus.AGAIN);
            rig.bench.withdraw(rig.faults);
            assertThat(rig.machine().status()).isEqualTo(Machine.Status.PAUSED);
            rig.bench.offer(new FaultsType());
            assertThat(rig.read(0, 1)).containsExactly(1);
        }
    }

    @Test
    void dataStaysUnflushedThroughAPauseNewCodeAndARevert() {
        try (Rig rig = new Rig(FORGETFUL)) {
            rig.write(0, 1, 1);
            rig.machine().pause();
            rig.machine().resume();
            rig.machine().softReset();
            assertThat(rig.bench.offer(new FaultsType())).isEmpty();
            rig.machine().snapshots().take("one");
            rig.write(0, 2, 2);
            rig.machine().snapshots().revert("one");
            assertThat(rig.read(0, 2)).containsExactly(1, 0);
            assertThat(rig.medium.takeRequests()).allMatch(request -> request.startsWith("read"));
        }
    }

    @ParameterizedTest
    @EnumSource(Occasion.class)
    void aCopyHasTheUnflushedDataAndLosesItAlone(Occasion occasion) {
        try (Rig rig = new Rig("cache", "throttle,rate=1T", FORGETFUL)) {
            rig.write(0, 1, 1);
            Machine copy = rig.bench.copy("copy", occasion);
            copy.resume();
            rig.bench.advance(Duration.ofSeconds(1));
            assertThat(rig.read(copy, 0, 1)).containsExactly(1);
            cut(copy);
            assertThat(rig.read(copy, 0, 1)).containsExactly(0);
            assertThat(rig.read(0, 1)).containsExactly(1);
        }
    }

    @Test
    void theOldestDataMakesRoomAndAFileTakesOnlySoMuch() {
        int mib = 2048;
        try (Rig rig = new Rig(FORGETFUL + ",buffer=18M")) {
            rig.write(0, 20 * mib, 1);
            assertThat(rig.stored(2 * mib - 1, 2)).containsExactly(1, 0);
            assertThat(cut(rig.bench.copy("copy", Occasion.SAVE))).isEqualTo(16 << 20);
            assertThat(rig.stored(4 * mib - 1, 2)).containsExactly(1, 0);
        }
    }

    @Test
    void damagedPagesInStoredStateAreRefused() {
        byte[] data = new byte[Page.SIZE];
        List<StoredPages.Stored> pages = new StoredPages(new PageTable(Frames.HEAP));
        pages.add(new StoredPages.Stored(1, 1, data));
        assertThatThrownBy(() -> pages.add(new StoredPages.Stored(1, 2, data))).hasMessageContaining("twice");
        assertThatThrownBy(() -> new StoredPages.Stored(-1, 1, data)).hasMessageContaining("number");
        assertThatThrownBy(() -> new StoredPages.Stored(0, 256, data)).hasMessageContaining("sectors");
        assertThatThrownBy(() -> new StoredPages.Stored(0, 1, new byte[1])).hasMessageContaining("length");
    }

    @Test
    void thereIsNothingToCutWithoutLoseUnflushed() {
        try (Rig rig = new Rig("faults")) {
            assertThat(rig.machine().lookUp(Rig.CHAIN, PowerCut.class)).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "read-errors, 9-3",
        "read-errors, 1+",
        "write-errors, 99999999999999999999",
        "latency, 20",
        "latency, 9999999s",
        "read-error-chance, 5",
        "torn-writes, 101%",
        "buffer, 1G"
    })
    void aBadValueIsRefusedWithWhatToWrite(String key, String value) {
        assertThatThrownBy(() -> Config.check("faults", new FaultsType().info().keys(), Map.of(key, value)))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(key + " must be", "not '" + value + "'");
    }

    private static long cut(Machine machine) {
        return machine.lookUp(Rig.CHAIN, PowerCut.class).orElseThrow().cut();
    }

    private static List<Integer> failingReads(int seed, boolean reload) {
        try (Rig rig = new Rig("faults,read-error-chance=10%,seed=" + seed)) {
            List<Integer> failed = new ArrayList<>();
            for (int i = 0; i < 1000; i++) {
                if (reload && i == 500) {
                    rig.bench.reload(Rig.CHAIN + "/faults");
                }
                if (rig.startRead(0, 1).contains(Outcome.IO_ERROR)) {
                    failed.add(i);
                }
            }
            return failed;
        }
    }

    private static byte[] tornBy(int seed, Consumer<Machine> cut) {
        try (Rig rig = new Rig("faults,torn-writes,seed=" + seed)) {
            rig.write(0, 1000, 1);
            cut.accept(rig.machine());
            return rig.stored(0, 1000);
        }
    }
}
