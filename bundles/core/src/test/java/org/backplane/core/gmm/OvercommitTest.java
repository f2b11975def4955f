package org.backplane.core.gmm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class OvercommitTest extends WithMachines {
    @BeforeEach
    void limit() {
        gmm.setLimit(64 * MIB);
    }

    @Test
    void refusesAMachineThatDoesNotFit() {
        assertThatThrownBy(() -> machine("memory=65M"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("65M", "limit of 64M", "gmm:limit");
        FakeMachine promised = machine("memory=60M", "no-overcommit");
        assertThatThrownBy(() -> machine("memory=48M"))
                .hasMessageContainingAll("needs 7M", "4M of the platform's limit");
        assertThatThrownBy(() -> gmm.setLimit(32 * MIB)).hasMessageContaining("promised");

        promised.ram.close();
        IntStream.range(0, 5).forEach(_ -> machine("memory=64M"));
        assertThat(gmm.report().machines()).hasSize(5);
    }

    @Test
    void theMachineThatAsksPausesAndGoesOnWhenThereIsRoom() {
        FakeMachine other = machine("memory=48M");
        FakeMachine asker = machine("memory=48M");
        other.fill(0, 40 * MIB, 1);

        long written = fillUntilStalled(asker, 2);
        await().until(() -> asker.ram.shortage().isPresent());
        assertThat(asker.ram.shortage().orElseThrow()).contains("limit of 64M");
        assertThat(gmm.report().usedBytes()).isBetween(62 * MIB, 64 * MIB);
        assertThat(other.stalled).isFalse();

        other.ram.close();
        await().until(() -> !asker.stalled && asker.ram.shortage().isEmpty());
        assertThat(asker.holds(0, written, 2)).isTrue();
    }

    @Test
    void fusionComesBeforeAnyBalloon() {
        FakeMachine other = machine("memory=48M", "page-fusion");
        FakeMachine asker = machine("memory=48M", "page-fusion");
        List<Long> targets = obedientBalloon(other);
        other.fill(0, 40 * MIB, 1);

        fillAsACpu(asker, 40 * MIB, 1);

        assertThat(pagesOf(asker).sharedPages()).isPositive();
        assertThat(targets).isEmpty();
    }

    @Test
    void theLowestPriorityIsBalloonedFirstAndGetsItsMemoryBackLater() {
        FakeMachine normal = machine("memory=16M");
        FakeMachine low = machine("memory=32M", "priority=low");
        FakeMachine asker = machine("memory=32M", "priority=high");
        List<Long> normalTargets = obedientBalloon(normal);
        List<Long> lowTargets = obedientBalloon(low);
        normal.fill(0, 16 * MIB, 1);
        low.fill(0, 32 * MIB, 2);

        fillAsACpu(asker, 20 * MIB, 3);
        assertThat(pagesOf(low).balloonedPages()).isPositive();
        assertThat(normalTargets).isEmpty();

        asker.ram.close();
        await().until(() -> lowTargets.getLast() == 0);
    }

    @Test
    void aGuestGetsThePagesThatItNeedsToFillItsBalloon() {
        gmm.setLimit(128 * MIB);
        FakeMachine low = machine("memory=96M", "priority=low");
        FakeMachine asker = machine("memory=96M");
        low.fill(0, 80 * MIB, 1);
        List<Boolean> helperStalled = new CopyOnWriteArrayList<>();
        low.ram.ballooning().attach(_ -> {
            if (!helperStalled.isEmpty()) {
                return;
            }
            await().until(() -> asker.stalled);
            low.fill(80 * MIB, 4096, 2);
            helperStalled.add(low.stalled);
            low.ram.ballooning().inflate(0, 40 * MIB);
        });

        fillAsACpu(asker, 60 * MIB, 3);

        assertThat(helperStalled).startsWith(false);
    }

    @Test
    void nobodyIsBalloonedForALowerPriority() {
        FakeMachine normal = machine("memory=48M");
        FakeMachine asker = machine("memory=48M", "priority=low");
        List<Long> targets = obedientBalloon(normal);
        normal.fill(0, 40 * MIB, 1);

        fillUntilStalled(asker, 2);

        await().until(() -> asker.ram.shortage().isPresent());
        assertThat(targets).isEmpty();
    }

    @Test
    void aMachineThatIsNotOvercommittedNeverWaits() {
        FakeMachine promised = machine("memory=32M", "no-overcommit");
        long written = fillUntilStalled(machine("memory=48M"), 1);

        promised.fill(0, 32 * MIB, 2);

        assertThat(written).isLessThan(32 * MIB);
        assertThat(promised.stalled).isFalse();
    }

    @Test
    void aBalloonNeedsADeviceAndASizeBelowTheRam() {
        FakeMachine machine = machine("memory=32M");
        assertThatThrownBy(() -> gmm.balloon("vm0", MIB)).hasMessageContaining("no balloon");
        List<Long> targets = obedientBalloon(machine);
        assertThatThrownBy(() -> gmm.balloon("vm0", 32 * MIB)).hasMessageContaining("below vm0's 32M");
        assertThatThrownBy(() -> gmm.balloon("nobody", MIB)).hasMessageContaining("vm0");

        gmm.balloon("vm0", MIB);
        assertThat(targets).containsExactly(MIB);
    }

    private static long fillUntilStalled(FakeMachine machine, long seed) {
        long offset = 0;
        for (; !machine.stalled; offset += 4096) {
            machine.store(offset, seed << 32 | (offset + 1));
        }
        return offset;
    }

    private static void fillAsACpu(FakeMachine machine, long size, long seed) {
        for (long offset = 0; offset < size; offset += 4096) {
            machine.store(offset, seed << 32 | (offset + 1));
            if (machine.stalled) {
                await().until(() -> !machine.stalled);
            }
        }
    }

    /** A guest that gives the top of its RAM at once. */
    private static List<Long> obedientBalloon(FakeMachine machine) {
        List<Long> targets = new CopyOnWriteArrayList<>();
        Ballooning balloon = machine.ram.ballooning();
        balloon.attach(bytes -> {
            long size = machine.ram.settings.size();
            balloon.deflate(0, size - bytes);
            balloon.inflate(size - bytes, bytes);
            targets.add(bytes);
        });
        return targets;
    }
}
