package org.backplane.devices.ata;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.backplane.api.block.BlockStatus;
import org.backplane.bench.MemoryDisk;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(Host.Controller.class)
class HardDiskTest {
    private static final int SECTORS = 4096;
    private static final int UNC = 0x40;
    private static final int IDNF = 0x10;
    private static final int ABRT = 0x04;

    private final MemoryDisk disk = Host.randomDisk("first", 512 * SECTORS);
    private final MemoryDisk other = Host.randomDisk("other", 512 * SECTORS).readOnly();
    private final Host host;

    HardDiskTest(Host.Controller controller) {
        host = controller.start(false, disk, other);
    }

    @AfterEach
    void close() {
        host.bench.close();
    }

    private byte[] sectors(int first, int count) {
        return Arrays.copyOfRange(disk.bytes(), 512 * first, 512 * (first + count));
    }

    private ByteBuffer identify() {
        return ByteBuffer.wrap(host.read(Ata.IDENTIFY, 512)).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static String text(ByteBuffer identity, int word, int length) {
        StringBuilder text = new StringBuilder();
        IntStream.range(0, length).forEach(i -> text.append((char) identity.get(2 * word + (i ^ 1))));
        return text.toString().strip();
    }

    @Test
    void itSaysWhatItIs() {
        ByteBuffer identity = identify();
        assertThat(text(identity, 27, 40)).isEqualTo("Backplane disk");
        assertThat(text(identity, 10, 20)).isEqualTo(host.device + "-0");
        assertThat(identity.getShort(2)).as("cylinders").isEqualTo((short) 4);
        assertThat(identity.getInt(2 * 60)).isEqualTo(SECTORS);
        assertThat(identity.getLong(2 * 100)).isEqualTo(SECTORS);
        assertThat(IntStream.range(0, 512).map(identity::get).sum() & 0xff).isZero();
    }

    @Test
    void everyWayToWriteAndReadMovesTheSameSectors() {
        List<List<Ata>> ways = List.of(
                List.of(Ata.of(0x30), Ata.of(0x20)),
                List.of(Ata.of(0x34), Ata.of(0x24)),
                List.of(Ata.of(0xc5), Ata.of(0xc4)),
                List.of(Ata.of(0x39), Ata.of(0x29)),
                List.of(Ata.of(0xca).byDma(), Ata.of(0xc8).byDma()),
                List.of(Ata.of(0x35).byDma(), Ata.of(0x25).byDma()));
        for (List<Ata> way : ways) {
            byte[] data = Host.random(way.getFirst().opcode(), 512 * 133);
            assertThat(host.write(way.getFirst().at(700, 133), data).status()).isEqualTo(0x50);
            assertThat(sectors(700, 133)).isEqualTo(data);
            assertThat(host.read(way.getLast().at(699, 135), 512 * 135)).isEqualTo(sectors(699, 135));
        }
    }

    @Test
    void aCountOfZeroIsTheMost() {
        assertThat(host.read(Ata.of(0xc8).byDma().at(1, 0), 512 * 256)).isEqualTo(sectors(1, 256));
        assertThat(host.run(Ata.of(0x42).at(0, 0)).error()).isEqualTo(IDNF);
    }

    @Test
    void chsFollowsTheGeometryThatTheGuestSets() {
        Ata cylinder2Head3Sector4 = Ata.of(0x20).at(0x0204, 1).device(3);
        assertThat(host.read(cylinder2Head3Sector4, 512)).isEqualTo(sectors((2 * 16 + 3) * 63 + 3, 1));

        host.run(Ata.of(0x91).at(0, 17).device(3));
        assertThat(host.read(cylinder2Head3Sector4, 512)).isEqualTo(sectors((2 * 4 + 3) * 17 + 3, 1));
        assertThat(host.run(cylinder2Head3Sector4.device(4), 512, false).error())
                .isEqualTo(IDNF);
        assertThat(host.run(cylinder2Head3Sector4.at(0x0200, 1), 512, false).error())
                .isEqualTo(IDNF);

        Host.failAt(disk, 512L * (3 * 4 * 17 + 1));
        Host.Status status = host.run(Ata.of(0x40).at(0x0204, 40).device(3));
        assertThat(status.lba()).isEqualTo(0x0302);
        assertThat(status.device()).isZero();
    }

    @Test
    void theUpperBitsOfAnAddressCount() {
        assertThat(host.run(Ata.of(0x40).at(0, 1).device(Ata.LBA | 1)).error()).isEqualTo(IDNF);
        assertThat(host.run(Ata.of(0x42).at(1L << 47, 1)).error()).isEqualTo(IDNF);
        assertThat(host.run(Ata.of(0x42).at(SECTORS - 1, 2)).error()).isEqualTo(IDNF);
        assertThat(host.run(Ata.of(0x40).at(0x7f_00_0001, 1)).failed())
                .as("28 bits ignore the previous bytes")
                .isFalse();
    }

    @Test
    void anErrorNamesItsSectorAndAllBeforeThatIsDone() {
        Host.failAt(disk, 512 * 345);
        for (Ata read : List.of(Ata.readDma(200, 300), Ata.of(0x24).at(200, 300))) {
            host.memory.write(Host.DATA, new byte[512 * 300], 0, 512 * 300);
            assertThat(host.run(read, 512 * 300, false)).isEqualTo(new Host.Status(0x51, UNC, 345, Ata.LBA));
            assertThat(host.data(512 * 145)).isEqualTo(sectors(200, 145));
        }
        byte[] data = Host.random(1, 512 * 300);
        assertThat(host.write(Ata.writeDma(200, 300), data).lba()).isEqualTo(345);
        assertThat(sectors(200, 145)).isEqualTo(Arrays.copyOf(data, 512 * 145));
    }

    @Test
    void anErrorThatDoesNotComeAgainIsNotHidden() {
        AtomicInteger requests = new AtomicInteger();
        disk.answer(_ -> requests.getAndIncrement() == 0 ? BlockStatus.ERROR : BlockStatus.OK);
        assertThat(host.run(Ata.readDma(8, 8), 4096, false)).isEqualTo(new Host.Status(0x51, UNC, 15, Ata.LBA));
    }

    @Test
    void writesAreFlushedWhenTheGuestAsksOrTheCacheIsOff() {
        String write = "write of 512 bytes at 512";
        host.write(Ata.writeDma(1, 1), new byte[512]);
        host.run(Ata.of(0xea));
        host.write(Ata.of(0x3d).at(1, 1).byDma(), new byte[512]);
        assertThat(disk.takeRequests()).containsExactly(write, "flush", write, "flush");
        assertThat(identify().getShort(2 * 85) & 0x20).isNotZero();

        host.run(Ata.of(0xef).features(0x82));
        host.write(Ata.of(0x30).at(1, 1), new byte[512]);
        assertThat(disk.takeRequests()).containsExactly("flush", write, "flush");
        assertThat(identify().getShort(2 * 85) & 0x20).isZero();

        disk.answer(_ -> BlockStatus.ERROR);
        assertThat(host.run(Ata.of(0xe7)).error()).isEqualTo(ABRT);
    }

    @Test
    void trimDiscardsEachRange() {
        Ata trim = Ata.of(0x06).features(1).at(0, 1).byDma();
        ByteBuffer ranges = ByteBuffer.allocate(512).order(ByteOrder.LITTLE_ENDIAN);
        ranges.putLong(0, 8L << 48 | 16).putLong(8, 99).putLong(504, 1L << 48 | 100);
        assertThat(host.write(trim, ranges.array()).failed()).isFalse();
        assertThat(disk.takeRequests())
                .containsExactly("discard of 4096 bytes at 8192", "discard of 512 bytes at 51200");

        assertThat(host.write(trim, ranges.putLong(8, 2L << 48 | SECTORS - 1).array())
                        .failed())
                .isTrue();
    }

    @Test
    void whatItDoesNotKnowIsAborted() {
        List<Ata> commands = List.of(
                Ata.of(0x00),
                Ata.of(0xa1),
                Ata.of(0x08),
                Ata.packet(0),
                Ata.of(0xc6).at(0, 3),
                Ata.of(0xef).features(0x03).at(0, 0x47),
                Ata.of(0x06).features(1).at(0, 9));
        assertThat(commands)
                .allSatisfy(command -> assertThat(host.run(command).error()).isEqualTo(ABRT));
    }

    @Test
    void anotherDiskHasAnotherSerialNumberAndServesNobodyWhoHasNotReadIt() {
        host.replaceMedium(other);
        assertThat(host.run(Ata.readDma(0, 1), 512, false).error()).isEqualTo(ABRT);

        assertThat(text(identify(), 10, 20)).isEqualTo(host.device + "-0.1");
        assertThat(host.read(Ata.readDma(0, 1), 512)).isEqualTo(Arrays.copyOf(other.bytes(), 512));
        assertThat(host.write(Ata.writeDma(0, 1), new byte[512]).error())
                .as("read-only")
                .isEqualTo(ABRT);
    }
}
