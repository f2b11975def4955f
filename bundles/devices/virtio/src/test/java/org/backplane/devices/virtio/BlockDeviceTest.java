package org.backplane.devices.virtio;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.config.ConfigNode;
import org.backplane.bench.Bench;
import org.backplane.bench.MemoryDisk;
import org.backplane.bench.VirtioDriver;
import org.backplane.bench.VirtioDriver.Structure;
import org.backplane.bench.VirtioRing.Buffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class BlockDeviceTest {
    private static final String NAME = "virtio-blk0";
    private static final long READ_ONLY = 1 << 5;
    private static final long FLUSH = 1 << 9;
    private static final int IN = 0;
    private static final int OUT = 1;

    private final MemoryDisk disk = new MemoryDisk(4 << 20);
    private final MemoryDisk small = new MemoryDisk("small", new byte[1024]).readOnly();
    private final Bench bench = Bench.builder()
            .types(disk.type(), small.type())
            .device(new BlockDeviceType(), "serial=abc")
            .chain(disk.name())
            .start();
    private final VirtioDriver driver = new VirtioDriver(bench, NAME).start(FLUSH | VirtioDriver.INDIRECT_DESC);

    @AfterEach
    void close() {
        bench.close();
    }

    /** Returns the buffer that gets the status. */
    private Buffer submit(int type, long sector, Buffer... data) {
        byte[] header = ByteBuffer.allocate(16)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(type)
                .putLong(8, sector)
                .array();
        Buffer status = driver.room(1);
        bench.memory().write(status.address(), 1, 0xff);
        List<Buffer> pieces = new ArrayList<>(List.of(data));
        pieces.addFirst(driver.data(header));
        pieces.add(status);
        driver.queue(0).takeUsed();
        driver.queue(0).submit(pieces.toArray(Buffer[]::new));
        return status;
    }

    private int statusOf(Buffer status) {
        return driver.bytes(status)[0];
    }

    @Test
    void dataMayComeInPiecesOfAnySize() {
        byte[] data = new byte[1024];
        new Random(1).nextBytes(data);
        Buffer[] pieces = IntStream.range(0, 147)
                .mapToObj(index -> driver.data(Arrays.copyOfRange(data, 7 * index, Math.min(1024, 7 * index + 7))))
                .toArray(Buffer[]::new);
        Buffer first = driver.room(1000);
        Buffer second = driver.room(24);

        assertThat(statusOf(submit(OUT, 3, pieces))).isZero();
        assertThat(statusOf(submit(IN, 3, first, second))).isZero();

        assertThat(Arrays.copyOfRange(disk.bytes(), 1536, 2560)).isEqualTo(data);
        assertThat(data).startsWith(driver.bytes(first)).endsWith(driver.bytes(second));
    }

    @Test
    void aRequestOffTheDiskOrOfNoKnownTypeFails() {
        assertThat(statusOf(submit(IN, 8192, driver.room(512)))).isEqualTo(1);
        assertThat(statusOf(submit(IN, 1L << 55, driver.room(512)))).isEqualTo(1);
        assertThat(statusOf(submit(OUT, 0, driver.data(new byte[100])))).isEqualTo(1);
        assertThat(statusOf(submit(99, 0))).isEqualTo(2);
        assertThat(disk.takeRequests()).isEmpty();
    }

    @Test
    void flushAndDiscardReachTheChain() {
        byte[] range = ByteBuffer.allocate(16)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(2)
                .putInt(3)
                .array();
        assertThat(statusOf(submit(4, 0))).isZero();
        assertThat(statusOf(submit(11, 0, driver.data(range)))).isZero();
        assertThat(disk.takeRequests()).containsExactly("flush", "discard of 1536 bytes at 1024");
    }

    @Test
    void aDriverThatCannotFlushGetsDurableWrites() {
        driver.start(0);
        submit(OUT, 0, driver.data(new byte[512]));
        assertThat(disk.takeRequests()).containsExactly("write of 512 bytes at 0", "flush");
    }

    @Test
    void itTellsItsSerialNumber() {
        Buffer id = driver.room(20);
        submit(8, 0, id);
        assertThat(driver.bytes(id)).startsWith('a', 'b', 'c', 0);
    }

    @Test
    void anotherMediumIsAnnounced() {
        assertThat(driver.offeredFeatures() & READ_ONLY).isZero();
        bench.machine().replace(NAME + "/0", ConfigNode.of("small"));

        assertThat(driver.takeInterrupts()).isEqualTo(2);
        assertThat(driver.read(Structure.DEVICE, 0, 8)).isEqualTo(2);
        assertThat(driver.offeredFeatures() & READ_ONLY).isEqualTo(READ_ONLY);
    }

    @Test
    void aRequestThatIsOpenWhenTheMachineIsCapturedEndsInTheCopy() {
        disk.answer(_ -> BlockStatus.AGAIN);
        Buffer status = submit(OUT, 0, driver.data("x".repeat(512).getBytes(UTF_8)));
        bench.rebuild();
        assertThat(statusOf(status)).isEqualTo(-1);

        disk.answer(_ -> BlockStatus.OK);
        bench.reload(NAME);
        assertThat(statusOf(status)).isZero();
        assertThat(disk.bytes()[511]).isEqualTo((byte) 'x');
    }

    @Test
    void aReadThatEndsAfterAResetLeavesTheGuestAlone() {
        Arrays.fill(disk.bytes(), (byte) 1);
        disk.hold();
        Buffer room = driver.room(512);
        submit(IN, 0, room);
        driver.start(FLUSH);
        disk.release();
        bench.settle();
        assertThat(driver.bytes(room)).containsOnly(0);
    }
}
