package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.api.engine.SystemBus.NOT_RAM;
import static org.backplane.api.engine.SystemBus.ZERO_PAGE;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.Registers;
import org.backplane.api.machine.SavedMachine;
import org.backplane.core.gmm.WriteMonitor;
import org.backplane.core.machine.VirtualMachine;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DeviceRamTest {
    private static final int SIZE = 1 << 20;
    private static final int PAGE = DeviceRam.PAGE_SIZE;
    private static final int COMMAND = 0x04;
    private static final int BAR_0 = 0x10;
    private static final long PLACE = 0xe000_0000L;
    private static final IoHandler SEVEN = Registers.of(32).readOnly(0, "seven", () -> 7);

    /** Of every instance so far, oldest first. */
    private final List<DeviceRam> rams = new ArrayList<>();

    private final DeviceType type = Fixtures.device(
            "card", context -> rams.add(context.pci(0x1234, 0xabcd).ramBar(0, SIZE)));
    private final Bench bench = Bench.builder()
            .device(type)
            .types(
                    Fixtures.device("legacy", context -> context.mmio(0xa_0000, 0x2_0000, SEVEN)),
                    Fixtures.device("chip", context -> context.mmio(PLACE, 4, SEVEN)),
                    Fixtures.device("astray", context -> context.mmio(0x9_f000, 0x2000, SEVEN)),
                    Fixtures.device("huge", context -> context.pci(1, 1).ramBar(0, 512 << 20)))
            .start();
    private final Card card = place("card0", PLACE);

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void theCpuReachesItWhereTheBarIsWhileDecodingIsOn() {
        assertThat(card.readConfig(BAR_0, 4)).isEqualTo((int) PLACE | 0x8);
        assertThat(bench.bus().hostAddress(PLACE, false)).isEqualTo(ZERO_PAGE);
        bench.store(PLACE + PAGE + 8, 8, 42);
        assertThat(ram().read(PAGE + 8, 8)).isEqualTo(42);
        assertThat(bench.bus().hostAddress(PLACE + PAGE, true)).isPositive();
        assertThat(bench.bus().hostAddress(PLACE + SIZE, false)).isEqualTo(NOT_RAM);

        bench.cpu(0).takeMapChanges();
        card.writeConfig(BAR_0, 4, 0xd000_0000);
        assertThat(bench.cpu(0).takeMapChanges())
                .containsExactly(new MemoryRange(PLACE, SIZE), new MemoryRange(0xd000_0000L, SIZE));
        assertThat(ram().address()).isEqualTo(0xd000_0000L);
        assertThat(bench.load(0xd000_0000L + PAGE + 8, 8)).isEqualTo(42);
        assertThat(bench.load(PLACE + PAGE + 8, 8)).isEqualTo(-1);

        card.writeConfig(COMMAND, 2, 0);
        for (long page = 0xc000_0000L; page < 1L << 32; page += SIZE) {
            assertThat(bench.bus().hostAddress(page, false)).isEqualTo(NOT_RAM);
        }
        assertThat(bench.memory().read(0xc000_0000L + PAGE + 8, 8)).isEqualTo(-1);
    }

    @Test
    void ramAndFixedRegistersHideIt() {
        ram().write(0, 4, 42);
        bench.machine().attach(ConfigNode.of("chip"));
        assertThat(bench.load(PLACE, 4)).isEqualTo(7);

        card.writeConfig(BAR_0, 4, SIZE);
        bench.store(SIZE, 4, 1);
        assertThat(bench.memory().read(SIZE, 4)).isEqualTo(1);
        assertThat(ram().read(0, 4)).isEqualTo(42);
    }

    @Test
    void itsDeviceStaysWithinIt() {
        DeviceRam first = ram();
        bench.machine().attach(ConfigNode.of("card"));
        assertThat(first.write(SIZE - 2, new byte[] {1, 2, 3, 4}, 0, 4)).isFalse();
        first.write(SIZE, 8, 5);
        first.write(Long.MAX_VALUE, 8, 5);
        ram().write(-8, 8, 5);
        assertThat(first.read(SIZE - 2, 4)).isEqualTo(0xffff_0201L);
        assertThat(ram().read(0, 8)).isZero();
        assertThat(ram().read(-8, 8)).isEqualTo(-1);
        assertThat(first.contains(SIZE - 2, 3)).isFalse();
    }

    @Test
    void clearingGivesWholePagesBack() {
        byte[] ones = new byte[4 * PAGE];
        Arrays.fill(ones, (byte) 1);
        ram().write(0, ones, 0, ones.length);
        ram().takeDirty();
        ram().clear(PAGE - 1, PAGE + 2);
        ram().clear(3 * PAGE + 1, 1);
        assertThat(ram().read(PAGE - 2, 4)).isEqualTo(1);
        assertThat(ram().read(2 * PAGE, 2)).isEqualTo(0x100);
        assertThat(ram().read(3 * PAGE, 4)).isEqualTo(0x0101_0001);
        assertThat(bench.machine().residentBytes()).isEqualTo(3 * PAGE);
        assertThat(ram().takeDirty().stream()).containsExactly(0, 1, 2, 3);
    }

    @Test
    void trackingNamesThePagesThatWereWritten() {
        assertThat(ram().takeDirty().cardinality()).isEqualTo(SIZE / PAGE);
        bench.store(PLACE + 3 * PAGE, 4, 1);
        ram().write(5 * PAGE, 4, 1);
        bench.load(PLACE + 7 * PAGE, 4);
        bench.store(0, 4, 1);
        bench.cpu(0).takeForgotten();
        assertThat(ram().takeDirty().stream()).containsExactly(3, 5);
        assertThat(bench.cpu(0).takeForgotten()).containsExactly(new MemoryRange(PLACE + 3 * PAGE, 3 * PAGE));

        assertThat(ram().takeDirty().stream()).isEmpty();
        assertThat(bench.cpu(0).takeForgotten()).isEmpty();

        bench.store(PLACE + 3 * PAGE, 4, 2);
        assertThat(ram().takeDirty().stream()).containsExactly(3);
        bench.machine().reset();
        assertThat(ram().takeDirty().stream()).containsExactly(3, 5);
        assertThat(ram().read(3 * PAGE, 4)).isZero();

        ram().stopTracking();
        assertThat(ram().takeDirty().cardinality()).isEqualTo(SIZE / PAGE);
    }

    @Test
    void trackingAndMigrationEachSeeEveryWrite() {
        try (WriteMonitor migration =
                ((VirtualMachine) bench.machine()).chassis().ram.monitorWrites()) {
            ram().takeDirty();
            bench.store(PLACE, 4, 1);
            assertThat(ram().takeDirty().stream()).containsExactly(0);
            assertThat(migration.takeDirty().cardinality()).isEqualTo(1);
            bench.store(PLACE, 4, 2);
            assertThat(migration.takeDirty().cardinality()).isEqualTo(1);
            assertThat(ram().takeDirty().stream()).containsExactly(0);
        }
    }

    @Test
    void aCpuHearsOfWritesToAPageThatItWatches() {
        bench.bus().watchWrites(PLACE + PAGE, true);
        ram().write(PAGE + 4, 4, 1);
        assertThat(bench.cpu(0).takeWatchedWrites()).containsExactly(new MemoryRange(PLACE + PAGE + 4, 4));
    }

    @Test
    void itIsKeptForNewCodeAndForRebuiltDevices() {
        bench.store(PLACE, 4, 42);
        DeviceRam old = ram();
        bench.reload("card0");
        old.write(0, 4, 1);
        assertThat(ram().read(0, 4)).isEqualTo(42);
        bench.rebuild();
        assertThat(bench.bus().hostAddress(PLACE, false)).isPositive();
        assertThat(bench.load(PLACE, 4)).isEqualTo(42);
        assertThat(fixedBytes()).isEqualTo(SIZE);
    }

    @Test
    void aForkAndASnapshotShareItUntilItIsWritten() {
        DeviceRam parent = ram();
        bench.store(PLACE, 4, 42);
        bench.cpu(0).takeForgotten();
        bench.machine().fork("child");
        assertThat(bench.cpu(0).takeForgotten()).anyMatch(range -> range.address() <= PLACE && PLACE < range.end());
        assertThat(bench.memoryManager().report().usedBytes()).isLessThan(SIZE);
        assertThat(bench.memoryManager().report().distinctSharedPages()).isEqualTo(1);
        ram().write(4, 4, 1);
        assertThat(ram().read(0, 4)).isEqualTo(42);
        assertThat(parent.read(4, 4)).isZero();

        bench.machine().snapshots().take("before");
        bench.store(PLACE, 4, 43);
        bench.machine().snapshots().revert("before");
        assertThat(bench.load(PLACE, 4)).isEqualTo(42);
    }

    @Test
    void itIsSavedWhateverCardsCameAndWent(@TempDir Path folder) {
        bench.machine().attach(ConfigNode.of("card"));
        ram().write(8, 4, 42);
        bench.machine().detach("card0");
        Path file = folder.resolve("saved");
        bench.machine().save(file);
        try (SavedMachine saved = bench.machines().open(file)) {
            saved.restore(new ConfigNode(
                    "again", saved.config().values(), saved.config().children()));
        }
        assertThat(rams).hasSize(3);
        assertThat(ram().read(8, 4)).isEqualTo(42);
    }

    @Test
    void itGoesWithItsDevice() {
        bench.store(PLACE, 4, 42);
        assertThat(bench.machine().residentBytes()).isEqualTo(PAGE);
        bench.machine().detach("card0");
        assertThat(bench.machine().residentBytes()).isZero();
        assertThat(fixedBytes()).isZero();
        assertThat(bench.bus().hostAddress(PLACE, false)).isEqualTo(NOT_RAM);
    }

    @Test
    void tooMuchIsRefused() {
        assertThatThrownBy(() -> bench.machine().attach(ConfigNode.of("huge")))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("no room for its 512M of RAM");
    }

    @Test
    void registersMayCoverTheVideoWindowAndNoOtherRam() {
        bench.store(0xa_0000, 4, 42);
        bench.machine().attach(ConfigNode.of("legacy"));
        bench.reload("legacy0");
        assertThat(bench.load(0xa_0000, 4)).isEqualTo(7);
        assertThat(bench.bus().hostAddress(0xb_f000, true)).isEqualTo(NOT_RAM);
        assertThat(bench.bus().hostAddress(0xc_0000, true)).isPositive();
        assertThatThrownBy(() -> bench.machine().attach(ConfigNode.of("astray")))
                .hasMessageContaining("would lie in RAM");
    }

    private DeviceRam ram() {
        return rams.getLast();
    }

    private long fixedBytes() {
        return bench.memoryManager().report().machines().getFirst().fixedBytes();
    }

    private Card place(String device, long address) {
        Card placed = bench.card(device).enable();
        placed.writeConfig(BAR_0, 4, (int) address);
        return placed;
    }
}
