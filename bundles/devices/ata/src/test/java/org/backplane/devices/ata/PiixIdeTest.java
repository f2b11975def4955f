package org.backplane.devices.ata;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.devices.ata.Host.DATA;
import static org.backplane.devices.ata.IdeHost.CONTROL;
import static org.backplane.devices.ata.IdeHost.COUNT;
import static org.backplane.devices.ata.IdeHost.DATA_PORT;
import static org.backplane.devices.ata.IdeHost.DEVICE;
import static org.backplane.devices.ata.IdeHost.IRQ;
import static org.backplane.devices.ata.IdeHost.STATUS;

import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.config.ConfigNode;
import org.backplane.bench.Bench;
import org.backplane.bench.MemoryDisk;
import org.backplane.devices.ata.ide.PiixIdeType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PiixIdeTest {
    private static final int SLAVE = 0x10;

    private final MemoryDisk disk = Host.randomDisk("first", 1 << 20);
    private final MemoryDisk disc = Host.randomDisk("disc", 1 << 20).readOnly();
    private final MemoryDisk other = Host.randomDisk("other", 1 << 20);
    private final Bench bench = Bench.builder()
            .types(disk.type(), disc.type(), other.type(), new PiixIdeType())
            .device(ConfigNode.parse("piix-ide,cdroms=1")
                    .with(ConfigNode.of("1").with(ConfigNode.of("disc"))))
            .chain("first")
            .start();
    private final IdeHost host = new IdeHost(bench);

    @AfterEach
    void close() {
        bench.close();
    }

    private byte[] start(int bytes) {
        return Arrays.copyOf(disk.bytes(), bytes);
    }

    @Test
    void aResetLeavesEachDrivesSignature() {
        host.issue(Ata.of(0x20).at(0x123456, 1));
        host.out(CONTROL, 0x04);
        assertThat(host.in(STATUS)).isEqualTo(0x80);
        host.out(CONTROL, 0);
        assertThat(host.status()).isEqualTo(new Host.Status(0x50, 1, 1, 0));
        host.out(DEVICE, SLAVE);
        assertThat(host.status()).isEqualTo(new Host.Status(0, 1, 0xeb1401, SLAVE));
        assertThat(bench.isRaised(IRQ)).isFalse();
    }

    @Test
    void whereThereIsNoDriveNothingAnswers() {
        host.out(0x172, 0x55);
        host.out(0x177, 0xec);
        assertThat(host.in(0x172) | host.in(0x177)).isZero();
        assertThat(bench.edges(15)).isZero();
    }

    @Test
    void eachBlockOfAReadHasAnInterruptAndTheEndHasNone() {
        host.run(Ata.of(0xc6).at(0, 4));
        int before = bench.edges(IRQ);
        host.read(Ata.of(0xc4).at(0, 10), 5120);
        assertThat(bench.edges(IRQ) - before).isEqualTo(3);
        assertThat(disk.takeRequests()).containsExactly("read of 5120 bytes at 0");
    }

    @Test
    void aWriteInterruptsAfterEachBlock() {
        host.issue(Ata.of(0x30).at(0, 2));
        assertThat(bench.isRaised(IRQ)).isFalse();
        host.pio(0, 512, true);
        assertThat(host.in(CONTROL)).isEqualTo(0x58);
        assertThat(bench.isRaised(IRQ))
                .as("the alternate status answers nothing")
                .isTrue();
        host.in(STATUS);

        disk.hold();
        host.pio(512, 512, true);
        assertThat(host.in(CONTROL) & 0x88).isEqualTo(0x80);
        assertThat(bench.isRaised(IRQ)).isFalse();
        disk.release();
        assertThat(bench.isRaised(IRQ)).isTrue();
    }

    @Test
    void theGuestCanMaskTheInterrupt() {
        host.out(CONTROL, 0x02);
        host.issue(Ata.of(0xe7));
        assertThat(bench.isRaised(IRQ)).isFalse();
        host.out(CONTROL, 0);
        assertThat(bench.isRaised(IRQ)).isTrue();
    }

    @Test
    void theDataRegisterTakesDoubleWords() {
        host.issue(Ata.of(0x20).at(0, 1));
        for (int at = 0; at < 512; at += 4) {
            host.memory.write(DATA + at, 4, bench.readPort(DATA_PORT, 4));
        }
        assertThat(host.data(512)).isEqualTo(start(512));
    }

    @Test
    void anErrorInABlockOfSectorsNamesTheFirstThatTheGuestHasNotGot() {
        Host.failAt(disk, 512 * 20);
        assertThat(host.run(Ata.of(0x29).at(0, 32), 512 * 32, false).lba()).isEqualTo(16);
        assertThat(host.moved()).isEqualTo(512 * 16);
    }

    @Test
    void aPacketsDataComesInBlocksNoLargerThanTheGuestTakes() {
        byte[] data = host.read(Ata.read10(0, 2).at(1501 << 8, 0).device(SLAVE), 4096);
        assertThat(host.byteCounts).containsExactly(1500, 1500, 1096);
        assertThat(data).isEqualTo(Arrays.copyOf(disc.bytes(), 4096));
        assertThat(host.in(COUNT)).as("the reason for the last interrupt").isEqualTo(3);
    }

    @Test
    void aPioReadDoesNotGoOnFromAnotherDisc() {
        host.issue(Ata.read10(0, 33).device(SLAVE));
        bench.machine().replace("piix-ide0/1", ConfigNode.of("other"));
        host.pio(0, 2048 * 32, false);
        assertThat(host.status().failed()).isTrue();
        assertThat(other.takeRequests()).isEmpty();
    }

    @Test
    void aPioWriteDoesNotGoOnToAnotherDisk() {
        host.issue(Ata.of(0x30).at(0, 1));
        host.replaceMedium(other);
        host.pio(0, 512, true);
        assertThat(host.status().failed()).isTrue();
        assertThat(other.takeRequests()).isEmpty();
    }

    @Test
    void theBusMasterSaysHowTheTableAndTheDataCompare() {
        Map<Integer, Integer> statusByTableBytes = Map.of(32768, 0x04, 32770, 0x05, 32766, 0x00);
        statusByTableBytes.forEach((bytes, status) -> {
            host.issue(Ata.readDma(0, 64));
            host.startDma(DATA, bytes, 2);
            assertThat(host.busMasterStatus()).isEqualTo(status);
            host.stopDma();
        });
        assertThat(host.data(32768)).isEqualTo(start(32768));

        host.issue(Ata.readDma(0, 1));
        host.startDma(0xf000_0000L, 512, 512);
        assertThat(host.busMasterStatus()).isEqualTo(0x06);
    }

    @Test
    void theBusMasterMayBeStartedFirstAndStoppedEarly() {
        disk.hold();
        host.startDma(DATA, 512, 512);
        host.issue(Ata.readDma(0, 1));
        assertThat(disk.takeRequests()).hasSize(1);
        host.stopDma();
        disk.release();
        assertThat(host.data(512)).containsOnly(0);
        assertThat(bench.isRaised(IRQ)).isFalse();
    }

    @Test
    void aResetOfTheMachineEndsACommandThatIsWithTheHost() {
        disk.hold();
        host.issue(Ata.of(0x20).at(5, 1));
        bench.machine().reset();
        disk.release();
        assertThat(bench.isRaised(IRQ)).isFalse();
        assertThat(host.status()).isEqualTo(new Host.Status(0x50, 1, 1, 0));
    }

    @Test
    void aSuccessorGoesOnInTheMiddleOfPio() {
        int bytes = 512 * 200;
        byte[] data = Host.random(1, bytes);
        host.memory.write(DATA, data, 0, bytes);
        for (boolean writes : new boolean[] {true, false}) {
            host.issue(Ata.of(writes ? 0x34 : 0x24).at(0, 200));
            host.pio(0, 1002, writes);
            bench.reload("piix-ide0");
            disk.answer(_ -> BlockStatus.AGAIN);
            host.pio(1002, 65536 - 1002, writes);
            bench.rebuild();
            assertThat(host.in(STATUS) & 0x80).isNotZero();
            disk.answer(_ -> BlockStatus.OK);
            bench.advance(Duration.ofSeconds(1));
            host.pio(65536, bytes - 65536, writes);

            assertThat(host.in(STATUS)).isEqualTo(0x50);
            assertThat(host.data(bytes)).isEqualTo(data).isEqualTo(start(bytes));
            host.memory.write(DATA, new byte[bytes], 0, bytes);
        }
    }

    @Test
    void aSuccessorDoesTheDmaThatTheHostHasPutOff() {
        disk.answer(_ -> BlockStatus.AGAIN);
        host.issue(Ata.readDma(0, 8));
        host.startDma(DATA, 4096, 1024);
        bench.rebuild();
        disk.answer(_ -> BlockStatus.OK);
        bench.advance(Duration.ofSeconds(1));
        assertThat(host.busMasterStatus()).isEqualTo(0x04);
        assertThat(host.data(4096)).isEqualTo(start(4096));
    }
}
