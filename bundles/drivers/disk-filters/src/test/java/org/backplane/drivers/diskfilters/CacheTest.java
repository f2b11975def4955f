package org.backplane.drivers.diskfilters;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.MachineException;
import org.backplane.block.Outcome;
import org.junit.jupiter.api.Test;

class CacheTest {
    private static final int MIB = 2048;

    @Test
    void onlyWhatItLacksIsReadFromTheMedium() {
        try (Rig rig = new Rig("cache")) {
            rig.read(0, 3);
            rig.write(5, 1, 7);
            assertThat(rig.read(1, 9)).containsExactly(0, 0, 0, 0, 7, 0, 0, 0, 0);
            rig.read(0, 10);
            assertThat(rig.medium.takeRequests())
                    .containsExactly(
                            "read of 1536 bytes at 0", "read of 1024 bytes at 1536", "read of 2048 bytes at 3072");
        }
    }

    @Test
    void aReadThatAWriteHasOvertakenIsNotKept() {
        try (Rig rig = new Rig("cache,size=64K", "tardy")) {
            rig.startRead(0, 1);
            rig.write(0, 1, 1);
            rig.flush();
            rig.read(8, 256);
            rig.bench.advance(Duration.ofSeconds(1));
            assertThat(rig.read(0, 1)).containsExactly(1);
        }
    }

    @Test
    void writesAreJoinedAndAFlushFollowsTheirAnswers() {
        try (Rig rig = new Rig("cache")) {
            rig.write(8, 8, 2);
            rig.write(6, 2, 1);
            rig.medium.hold();
            List<Outcome> flush = rig.flush();
            assertThat(rig.medium.takeRequests()).containsExactly("write of 5120 bytes at 3072");
            assertThat(flush).isEmpty();

            rig.release();
            assertThat(rig.medium.takeRequests()).containsExactly("flush");
            assertThat(flush).containsExactly(Outcome.OK);
        }
    }

    @Test
    void writesReachTheMediumAfterFiveSecondsAndAtAPowerOff() {
        try (Rig rig = new Rig("cache")) {
            rig.write(0, 1, 1);
            rig.bench.advance(Duration.ofSeconds(5));
            rig.write(1, 1, 2);
            assertThat(rig.stored(0, 2)).containsExactly(1, 0);
            rig.machine().powerOff();
            assertThat(rig.stored(0, 2)).containsExactly(1, 2);
        }
    }

    @Test
    void aScanDoesNotDisplaceWhatIsUsedAgainAndAgain() {
        try (Rig rig = new Rig("cache,size=1M")) {
            rig.read(0, MIB / 2);
            rig.read(0, MIB / 2);
            rig.read(MIB, 8 * MIB);
            rig.medium.takeRequests();
            rig.read(0, MIB / 2);
            assertThat(rig.medium.takeRequests()).isEmpty();
            assertThat(rig.budget.used()).isEqualTo(1 << 20);
        }
    }

    @Test
    void allCachesShareOneBoundAndALatecomerGetsItsPart() {
        CacheBudget budget = new CacheBudget();
        budget.setLimit(2 << 20);
        try (Rig first = new Rig(budget, "cache")) {
            first.read(0, 4 * MIB);
            first.write(0, 1, 1);
            assertThat(budget.used()).isEqualTo(2 << 20);
            try (Rig second = new Rig(budget, "cache")) {
                second.read(0, 4 * MIB);
                assertThat(budget.used()).isEqualTo(2 << 20);
                first.bench.settle();
                second.read(0, 4 * MIB);
                assertThat(budget.used()).isEqualTo(1 << 20);
            }
            budget.setLimit(0);
            first.write(8, 1, 2);
            assertThat(first.read(0, 1)).containsExactly(1);
            assertThat(first.stored(0, 9)).startsWith(1).endsWith(2);
            assertThat(budget.used()).isZero();
        }
    }

    @Test
    void theLimitOutlastsNewCode() {
        try (Rig rig = new Rig("cache")) {
            CacheType second = new CacheType();
            CacheType third = new CacheType();
            rig.bench.offer(second);
            second.setLimit(1 << 20);
            rig.bench.offer(third);
            rig.read(0, 4 * MIB);
            assertThat(third.used()).isEqualTo(1 << 20);
        }
    }

    @Test
    void itsMemoryIsGivenBackWhenItIsPausedReplacedOrRemoved() {
        try (Rig rig = new Rig("cache")) {
            for (Runnable change : List.<Runnable>of(
                    () -> rig.bench.reload(Rig.CHAIN + "/cache"),
                    () -> {
                        rig.machine().pause();
                        rig.machine().resume();
                    },
                    () -> rig.machine().remove(Rig.CHAIN, "cache"))) {
                rig.read(0, 8);
                assertThat(rig.budget.used()).isPositive();
                change.run();
                assertThat(rig.budget.used()).isZero();
            }
        }
    }

    @Test
    void noFlushSucceedsUntilTheMediumHasTakenTheData() {
        try (Rig rig = new Rig("cache")) {
            rig.answerWrites(BlockStatus.ERROR);
            rig.write(0, 1, 1);
            assertThat(rig.flush()).containsExactly(Outcome.IO_ERROR);
            rig.bench.reload(Rig.CHAIN + "/cache");
            rig.bench.rebuild();
            assertThat(rig.flush()).containsExactly(Outcome.IO_ERROR);
            assertThat(rig.read(0, 1)).containsExactly(1);

            rig.answerWrites(BlockStatus.AGAIN);
            List<Outcome> flush = rig.flush();
            rig.bench.advance(Duration.ofSeconds(1));
            assertThat(flush).isEmpty();

            rig.answerWrites(BlockStatus.OK);
            rig.bench.advance(Duration.ofSeconds(1));
            assertThat(flush).containsExactly(Outcome.OK);
            assertThat(rig.stored(0, 1)).containsExactly(1);
        }
    }

    @Test
    void itDoesNotLeaveWithDataThatCannotBeWrittenAndABadSectorTakesNoOthersWithIt() {
        try (Rig rig = new Rig("cache", "faults,write-errors=1")) {
            rig.write(0, 3, 5);
            assertThatThrownBy(() -> rig.machine().remove(Rig.CHAIN, "cache"))
                    .isInstanceOf(MachineException.class)
                    .hasMessageContaining("cache would lose data: 512 bytes cannot be written");
            assertThat(rig.stored(0, 3)).containsExactly(5, 0, 5);
            assertThat(rig.read(0, 3)).containsOnly(5);

            rig.machine().remove(Rig.CHAIN, "faults");
            rig.machine().remove(Rig.CHAIN, "cache");
            assertThat(rig.stored(0, 3)).containsOnly(5);
        }
    }

    @Test
    void aSlowFilterBelowDoesNotHoldUpItsRemoval() {
        try (Rig rig = new Rig("cache", "throttle,rate=1")) {
            rig.write(0, MIB, 5);
            rig.machine().remove(Rig.CHAIN, "cache");
            assertThat(rig.stored(0, MIB)).containsOnly(5);
        }
    }

    @Test
    void aDiscardOfTheWholeMediumLeavesNoStaleCopy() {
        try (Rig rig = new Rig("cache")) {
            rig.write(0, 2, 1);
            rig.flush();
            rig.write(1, 1, 2);
            rig.start((disk, done) -> disk.discard(0, rig.medium.bytes().length, done));
            assertThat(rig.read(0, 2)).containsExactly(0, 2);
        }
    }

    @Test
    void eachMediumKeepsItsOwnData() {
        try (Rig rig = new Rig("cache", "faults,lose-unflushed")) {
            rig.write(0, 1, 1);
            rig.machine().replace(Rig.CHAIN, ConfigNode.of("other"));
            assertThat(rig.stored(0, 1)).containsExactly(1);
            assertThat(rig.read(0, 1)).containsExactly(0);
            assertThat(rig.flush()).containsExactly(Outcome.OK);
            assertThat(rig.other.bytes()[0]).isZero();
        }
    }

    @Test
    void itsDataOutlastsAFailureOfTheBackEnd() {
        try (Rig rig = new Rig("cache", "throttle,iops=1000")) {
            rig.write(0, 1, 1);
            rig.medium.answer(_ -> {
                throw new IllegalStateException("a bug");
            });
            List<Outcome> flush = rig.flush();
            rig.bench.advance(Duration.ofSeconds(1));
            assertThat(flush).containsExactly(Outcome.IO_ERROR);
            assertThat(rig.failures()).containsExactly("memory-disk");

            rig.answerWrites(BlockStatus.OK);
            rig.bench.reload(Rig.CHAIN + "/memory-disk");
            assertThat(rig.flush()).containsExactly(Outcome.OK);
            assertThat(rig.stored(0, 1)).containsExactly(1);
        }
    }
}
