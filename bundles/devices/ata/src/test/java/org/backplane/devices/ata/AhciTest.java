package org.backplane.devices.ata;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.devices.ata.AhciHost.GHC;
import static org.backplane.devices.ata.AhciHost.IS;
import static org.backplane.devices.ata.AhciHost.PX_CI;
import static org.backplane.devices.ata.AhciHost.PX_CMD;
import static org.backplane.devices.ata.AhciHost.PX_IS;
import static org.backplane.devices.ata.AhciHost.PX_SACT;
import static org.backplane.devices.ata.AhciHost.PX_SCTL;
import static org.backplane.devices.ata.AhciHost.PX_SERR;
import static org.backplane.devices.ata.AhciHost.PX_SIG;
import static org.backplane.devices.ata.AhciHost.PX_SSTS;
import static org.backplane.devices.ata.AhciHost.PX_TFD;
import static org.backplane.devices.ata.Host.DATA;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.config.BadInputException;
import org.backplane.bench.Bench;
import org.backplane.bench.MemoryDisk;
import org.backplane.devices.ata.ahci.AhciType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AhciTest {
    private static final int MIB = 1 << 20;
    private static final Ata READ_QUEUED = Ata.of(0x60);
    private static final Ata WRITE_QUEUED = Ata.of(0x61);
    private static final long SDBS = 1 << 3;
    private static final long PCS = 1 << 6;
    private static final long PRCS = 1 << 22;
    private static final long OFS = 1 << 24;
    private static final long HBFS = 1 << 29;
    private static final long TFES = 1 << 30;

    private final MemoryDisk disk = Host.randomDisk("first", 4 * MIB);
    private final Bench bench = Host.bench("ahci", false, List.of(disk.type()));
    private final AhciHost host = new AhciHost(bench);

    @AfterEach
    void close() {
        bench.close();
    }

    private byte[] start(int bytes) {
        return Arrays.copyOf(disk.bytes(), bytes);
    }

    private void release() {
        disk.release();
        bench.settle();
    }

    @Test
    void portsShowWhatIsOnThem() {
        assertThat(host.get(0x0c)).isEqualTo(0x3f);
        assertThat(host.get(PX_SSTS)).isEqualTo(0x123);
        assertThat(host.get(PX_SIG)).isEqualTo(0x101);
        assertThat(host.get(PX_SSTS + 0x80)).isZero();
        assertThat(host.get(PX_TFD + 0x80)).isEqualTo(0x7f);

        try (Bench empty = Bench.of(new AhciType(), "ports=30", "cdroms=0+29")) {
            assertThat(new AhciHost(empty).get(PX_SIG + 29 * 0x80)).isEqualTo(0xeb14_0101L);
        }
    }

    @Test
    void cdRomsMustBeAmongThePorts() {
        assertThatThrownBy(() -> Bench.of(new AhciType(), "ports=2", "cdroms=2"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("cdroms names LUN 2, but the LUNs are 0 to 1");
        assertThatThrownBy(() -> Bench.of(new AhciType(), "cdroms=1+")).hasMessageContaining("such as 1+3");
    }

    @Test
    void aTableMayHaveAnyNumberOfRegionsWhosePiecesEndInAnyOrder() {
        disk.hold();
        host.prepare(0, Ata.readDma(0, 6144), DATA, 3 * MIB, 50);
        host.set(PX_CI, 1);
        release();
        assertThat(host.moved()).isEqualTo(3 * MIB);
        assertThat(host.data(3 * MIB)).isEqualTo(start(3 * MIB));
    }

    @Test
    void aTableThatIsTooShortOrOutsideRamIsAnError() {
        assertThat(host.run(Ata.writeDma(0, 2), 512, true).failed()).isTrue();
        assertThat(host.get(PX_IS) & OFS).isNotZero();
        assertThat(disk.takeRequests()).isEmpty();

        host.restart();
        host.prepare(0, Ata.readDma(0, 1), 1L << 40, 512, 512);
        host.set(PX_CI, 1);
        assertThat(host.get(PX_IS) & HBFS).isNotZero();
    }

    @Test
    void queuedCommandsRunTogetherAndAnotherWaitsForThem() {
        disk.hold();
        IntStream.range(0, 31).forEach(tag -> host.queue(tag, READ_QUEUED.at(8L * tag, 8), DATA + 4096L * tag));
        host.prepare(31, Ata.of(0xea), 0, 0, 1);
        host.set(PX_CI, 1L << 31);
        assertThat(host.get(PX_SACT)).isEqualTo(0x7fff_ffff);
        assertThat(host.get(PX_CI)).isEqualTo(1L << 31);
        assertThat(disk.takeRequests()).hasSize(31).doesNotContain("flush");
        assertThat(host.card.isInterrupting()).isFalse();

        release();
        assertThat(host.get(PX_SACT) | host.get(PX_CI)).isZero();
        assertThat(host.get(PX_IS) & SDBS).isNotZero();
        assertThat(disk.takeRequests()).containsExactly("flush");
        assertThat(host.data(31 * 4096)).isEqualTo(start(31 * 4096));
    }

    @Test
    void aQueuedWriteMayForceUnitAccess() {
        host.queue(3, WRITE_QUEUED.at(2, 1).device(0xc0), DATA);
        assertThat(disk.takeRequests()).containsExactly("write of 512 bytes at 1024", "flush");
    }

    @Test
    void aQueuedErrorHaltsThePortAndIsInTheLog() {
        Host.failAt(disk, 512 * 0x1234);
        host.queue(5, READ_QUEUED.at(0x1230, 8), DATA);
        host.queue(6, READ_QUEUED.at(0, 8), DATA);
        assertThat(host.get(PX_IS)).isEqualTo(SDBS | TFES);
        assertThat(host.get(PX_SACT)).isEqualTo(0x60);
        assertThat(host.get(PX_TFD)).isEqualTo(0x4051);

        byte[] log = host.read(Ata.of(0x2f).at(0x10, 1), 512);
        assertThat(log).startsWith(5, 0, 0x51, 0x40, 0x34, 0x12, 0);
        assertThat(IntStream.range(0, 512).map(i -> log[i]).sum() & 0xff).isZero();
        assertThat(host.get(PX_SACT)).isZero();
    }

    @Test
    void aStoppedPortTouchesMemoryNoMore() {
        disk.hold();
        host.queue(0, READ_QUEUED.at(0, 1), DATA);
        host.set(PX_CMD, 0x10);
        assertThat(host.get(PX_CMD) & 0xc000).as("FR without CR").isEqualTo(0x4000);
        release();
        assertThat(host.data(512)).containsOnly(0);
        assertThat(host.get(PX_IS)).isZero();
    }

    @Test
    void bothResetsBringTheSignature() {
        host.set(PX_SCTL, 0x301);
        assertThat(host.get(PX_SSTS)).isZero();
        host.set(PX_SCTL, 0x300);
        assertThat(host.get(PX_SSTS)).isEqualTo(0x123);
        assertThat(host.memory.read(AhciHost.RECEIVED + 0x40, 8)).isEqualTo(0x1_0150_4034L);

        host.run(Ata.of(0xff));
        host.restart();
        for (int control : new int[] {0x04, 0x00}) {
            long table = host.prepare(0, Ata.of(0), 0, 0, 1);
            host.memory.write(table + 1, 1, 0);
            host.memory.write(table + 15, 1, control);
            host.set(PX_CI, 1);
        }
        assertThat(host.get(PX_CI)).isZero();
        assertThat(host.get(PX_TFD)).isEqualTo(0x150);
    }

    @Test
    void aResetOfTheAdapterStopsAllButKeepsTheAddresses() {
        host.run(Ata.IDENTIFY, 512, false);
        host.set(GHC, 1);
        assertThat(host.get(GHC)).isEqualTo(0x8000_0000L);
        assertThat(host.get(PX_CMD)).isEqualTo(6);
        assertThat(host.get(0x108)).isEqualTo(AhciHost.RECEIVED);
        assertThat(host.card.isInterrupting()).isFalse();
    }

    @Test
    void whatEndsWhileTheGuestHandlesAMessageGetsAnother() {
        host.card.enableMsi(0x40);
        host.queue(0, READ_QUEUED.at(0, 1), DATA);
        assertThat(bench.takeMessages()).hasSize(1);
        host.set(PX_IS, -1);
        host.queue(1, READ_QUEUED.at(0, 1), DATA);
        host.set(IS, 1);
        assertThat(bench.takeMessages()).hasSize(1);
        host.acknowledge();
        assertThat(bench.takeMessages()).isEmpty();
        assertThat(host.card.isInterrupting()).isFalse();
    }

    @Test
    void aDiskThatGoesOrComesChangesTheLink() {
        host.removeMedium(disk);
        assertThat(host.get(PX_SSTS)).isZero();
        assertThat(host.get(PX_IS)).isEqualTo(PRCS);
        assertThat(host.card.isInterrupting()).isTrue();

        host.restart();
        host.replaceMedium(disk);
        assertThat(host.get(PX_SSTS)).isEqualTo(0x123);
        assertThat(host.get(PX_IS)).isEqualTo(PRCS | PCS);
        host.set(PX_SERR, -1);
        assertThat(host.get(PX_IS)).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void commandsThatTheHostHasPutOffAreDoneByASuccessor(boolean wholeMachine) {
        byte[] written = Host.random(1, 4096);
        host.memory.write(DATA + 4096, written, 0, 4096);
        disk.answer(_ -> BlockStatus.AGAIN);
        host.queue(1, READ_QUEUED.at(0, 8), DATA);
        host.queue(2, WRITE_QUEUED.at(8, 8), DATA + 4096);
        if (wholeMachine) {
            bench.rebuild();
        } else {
            bench.reload("ahci0");
        }
        assertThat(host.get(PX_SACT)).isEqualTo(6);

        disk.answer(_ -> BlockStatus.OK);
        bench.advance(Duration.ofSeconds(1));
        assertThat(host.get(PX_SACT)).isZero();
        assertThat(host.get(PX_IS)).isEqualTo(SDBS);
        assertThat(host.data(8192)).isEqualTo(start(8192)).endsWith(written);
    }
}
