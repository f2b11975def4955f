package org.backplane.virtio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.bench.VirtioDriver.INDIRECT_DESC;
import static org.backplane.bench.VirtioDriver.VERSION_1;
import static org.backplane.bench.VirtioRing.INDIRECT;
import static org.backplane.bench.VirtioRing.NEXT;
import static org.backplane.bench.VirtioRing.WRITE;

import java.util.Collections;
import java.util.SplittableRandom;
import org.backplane.bench.VirtioDriver.Common;
import org.backplane.bench.VirtioRing;
import org.backplane.bench.VirtioRing.Buffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BadDriverTest extends OnTheBench {
    private static final long TABLE = 0x8000;

    /** Descriptor 0 of the queue, and descriptor 0 of the table at 0x8000. */
    @ParameterizedTest
    @CsvSource(textBlock = """
            0x1000,     1,          1, 0, 0, 0, in use already
            0x1000,     1,          1, 8, 0, 0, beyond a table of 8
            0x1000,     0xffffffff, 0, 0, 0, 0, 2 GiB or more
            0x1000,     0x1000000,  0, 0, 0, 0, not all RAM
            -16,        32,         0, 0, 0, 0, not all RAM
            0x8000,     16,         4, 0, 1, 0, loops
            0x8000,     0x100000,   4, 0, 1, 0, more than 1024 pieces
            0x8000,     16,         4, 0, 1, 1, beyond a table of 1
            0x8000,     16,         4, 0, 4, 0, leads to another
            0x8000,     16,         5, 1, 0, 0, goes on after
            0x8000,     0,          4, 0, 0, 0, no table
            0x8000,     24,         4, 0, 0, 0, no table
            0x8000,     0xfffffff0, 4, 0, 0, 0, no table
            0x1000,     1,          3, 1, 0, 0, follows a writable one
            0x1000,     4,          0, 0, 0, 0, has 0 writable bytes
            """)
    void aBadChainNeedsAResetAfterWhichTheDeviceWorks(
            long address, long length, int flags, int next, int innerFlags, int innerNext, String because) {
        VirtioRing ring = driver.start(INDIRECT_DESC).queue(ECHO);
        ring.describe(ring.table(), 0, address, (int) length, flags, next);
        ring.describe(TABLE, 0, 0x1000, 1, innerFlags, innerNext);
        ring.offer(0);
        ring.kick();
        assertNeedsReset(because);
        assertThat(driver.takeInterrupts()).isEqualTo(2);
        ring.kick();
        assertThat(ring.takeUsed()).isEmpty();

        driver.start(0).queue(ECHO).submit(driver.room(1));
        assertThat(driver.queue(ECHO).takeUsed()).hasSize(1);
    }

    @Test
    void twoRequestsCannotShareADescriptorEvenAcrossAReplacement() {
        VirtioRing ring = driver.start(0).queue(MANUAL);
        ring.submit(driver.room(1), driver.room(1));
        take();
        bench.reload("sample0");
        ring.describe(ring.table(), 4, 0x1000, 1, WRITE | NEXT, 1);
        ring.offer(4);
        assertThat(take()).isNull();
        assertNeedsReset("descriptor 1 is in use already");
        assertThat(virtio.queue(MANUAL).pending()).isEmpty();
    }

    @Test
    void piecesThatAddUpToTooMuchAreRefused() {
        Buffer large = new Buffer(0, 8 << 20, true);
        VirtioRing ring = driver.start(INDIRECT_DESC).queue(ECHO);
        ring.addIndirect(Collections.nCopies(256, large).toArray(Buffer[]::new));
        ring.kick();
        assertNeedsReset("2 GiB or more");
    }

    @Test
    void anIndirectDescriptorNeedsItsFeature() {
        driver.start(0).queue(ECHO).addIndirect(driver.room(1));
        driver.queue(ECHO).kick();
        assertNeedsReset("without the feature");
    }

    @Test
    void theAvailableIndexCannotRunAheadOfTheRing() {
        VirtioRing ring = driver.start(0).queue(ECHO);
        bench.memory().write(ring.availableRing() + 2, 2, SIZE + 1);
        ring.kick();
        assertNeedsReset("9 requests are said to wait");
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            0,  0x1000,   0x2000, 0x3000, not a power of two
            6,  0x1000,   0x2000, 0x3000, not a power of two
            16, 0x1000,   0x2000, 0x3000, up to 8
            8,  0x1008,   0x2000, 0x3000, aligned to 16
            8,  0xfffff0, 0x2000, 0x3000, not RAM
            8,  0x1000,   0x2000, 0x2010, overlap
            8,  0x1000,   0x1070, 0x3000, overlap
            """)
    void aQueueWithBadRingsIsNotEnabled(int size, long table, long available, long used, String because) {
        driver.negotiate(VERSION_1);
        driver.set(Common.QUEUE_SIZE, size);
        driver.set(Common.QUEUE_DESC, table);
        driver.set(Common.QUEUE_DRIVER, available);
        driver.set(Common.QUEUE_DEVICE, used);
        driver.set(Common.QUEUE_ENABLE, 1);
        assertNeedsReset(because);
        assertThat(driver.get(Common.QUEUE_ENABLE)).isZero();
    }

    @Test
    void randomDescriptorsAreServedOrRefusedButNeverBreakTheDevice() {
        SplittableRandom random = new SplittableRandom(7);
        int served = 0;
        for (int round = 0; round < 500; round++) {
            VirtioRing ring = driver.start(INDIRECT_DESC).queue(ECHO);
            for (int index = 0; index < 2 * SIZE; index++) {
                long address = random.nextBoolean() ? TABLE : ring.table() + 16L * random.nextInt(12);
                int flags = random.nextInt(random.nextInt(4) == 0 ? 2 * INDIRECT : INDIRECT);
                long table = index < SIZE ? ring.table() : TABLE;
                ring.describe(table, index % SIZE, address, 16 * random.nextInt(4), flags, random.nextInt(SIZE));
            }
            ring.offer(random.nextInt(SIZE));
            ring.kick();
            boolean refused = !bench.takeGuestErrors().isEmpty();
            assertThat(driver.needsReset()).isEqualTo(refused);
            served += refused ? 0 : 1;
        }
        assertThat(served).isBetween(50, 450);
    }
}
