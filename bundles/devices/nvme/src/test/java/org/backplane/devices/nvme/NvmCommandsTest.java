package org.backplane.devices.nvme;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Random;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.config.ConfigNode;
import org.junit.jupiter.api.Test;

class NvmCommandsTest extends OnTheBench {
    private static final int FUA = 1 << 30;
    private static final long LIST = 0xa_0000;

    @Test
    void dataMayStartWithinAPageAndGoOnInAnother() {
        new Random(1).nextBytes(disk.bytes());

        assertThat(io.status(READ, 1, DATA + 0xffc, DATA + 0x5000, 3, 0, 1)).isZero();
        assertThat(io.status(WRITE, 1, DATA + 0xffc, DATA + 0x5000, 100, 0, 1)).isZero();

        byte[] expected = Arrays.copyOfRange(disk.bytes(), 1536, 2560);
        assertThat(expected).startsWith(ram(DATA + 0xffc, 4)).endsWith(ram(DATA + 0x5000, 1020));
        assertThat(Arrays.copyOfRange(disk.bytes(), 51_200, 52_224)).isEqualTo(expected);
    }

    @Test
    void theLargestTransferFollowsAChainOfLists() {
        new Random(2).nextBytes(disk.bytes());
        long entry = LIST + 0xff8;
        for (int page = 1; page < 1024; page++, entry += 8) {
            if (entry % 4096 == 0xff8 && page < 1023) {
                bench.memory().write(entry, 8, entry + 8 + 4096);
                entry += 8 + 4096;
            }
            bench.memory().write(entry, 8, DATA + 4096L * (1023 - page));
        }

        assertThat(io.status(READ, 1, DATA + 4096L * 1023, LIST + 0xff8, 0, 0, 8191))
                .isZero();

        for (int page = 0; page < 1024; page++) {
            assertThat(ram(DATA + 4096L * (1023 - page), 4096))
                    .isEqualTo(Arrays.copyOfRange(disk.bytes(), 4096 * page, 4096 * (page + 1)));
        }
        assertThat(io.status(READ, 1, DATA, LIST, 0, 0, 8192)).isEqualTo(0x02);
    }

    @Test
    void badPointersAreRefused() {
        bench.memory().write(LIST + 0xff8, 8, LIST + 0xff8);

        assertThat(io.status(READ, 1, DATA + 1, 0)).isEqualTo(0x13);
        assertThat(io.status(READ, 1, DATA, DATA + 0x1004, 0, 0, 15)).isEqualTo(0x13);
        assertThat(io.status(READ, 1, DATA, LIST + 0xff8, 0, 0, 31)).isEqualTo(0x13);
        assertThat(io.status(READ, 1, DATA, 1L << 50, 0, 0, 31)).isEqualTo(0x04);
        assertThat(io.status(WRITE, 1, -4096, 0)).isEqualTo(0x04);
        assertThat(disk.takeRequests()).isEmpty();
    }

    @Test
    void eachFailureHasItsStatus() {
        assertThat(io.status(READ, 1, DATA, 0, 16_383, 0, 1)).isEqualTo(0x80);
        assertThat(io.status(READ, 1, DATA, 0, -1, -1, 1)).isEqualTo(0x80);
        assertThat(io.status(READ, 1, DATA, 0, 0, 1 << 23)).isEqualTo(0x80);
        assertThat(io.status(READ, 4, DATA, 0)).isEqualTo(0x0b);
        assertThat(io.status(READ, 2, DATA, 0)).isEqualTo(0x02);
        assertThat(io.status(READ | 0x4000, 1, DATA, 0)).isEqualTo(0x02);
        assertThat(io.status(0x7f, 1, DATA, 0)).isEqualTo(0x01);
        bench.machine().replace(NAME + "/1", ConfigNode.of("small"));
        assertThat(io.status(WRITE, 2, DATA, 0)).isEqualTo(0x20);
        disk.answer(_ -> BlockStatus.ERROR);
        assertThat(io.status(READ, 1, DATA, 0)).isEqualTo(0x281);
        assertThat(io.status(WRITE, 1, DATA, 0)).isEqualTo(0x280);
        assertThat(io.status(FLUSH, -1, 0, 0)).isEqualTo(0x280);
    }

    @Test
    void writesAreFlushedWhenTheGuestSaysSoOrHasTurnedTheCacheOff() {
        String write = "write of 512 bytes at 0";
        io.run(WRITE, 1, DATA, 0);
        assertThat(disk.takeRequests()).containsExactly(write);
        assertThat(io.status(FLUSH, 1, 0, 0) | io.status(FLUSH, -1, 0, 0)).isZero();
        assertThat(disk.takeRequests()).containsExactly("flush", "flush");
        io.run(WRITE, 1, DATA, 0, 0, 0, FUA);
        assertThat(disk.takeRequests()).containsExactly(write, "flush");
        io.run(READ, 1, DATA, 0, 0, 0, FUA);
        assertThat(disk.takeRequests()).containsExactly("flush", "read of 512 bytes at 0");

        admin.run(SET_FEATURES, 0, 0, 0, 0x06, 0);
        io.run(WRITE, 1, DATA, 0);
        assertThat(disk.takeRequests()).containsExactly(write, "flush");
    }

    @Test
    void rangesAreDeallocatedOnlyIfAllAreOnTheDisk() {
        long[] ranges = {2L << 32, 10, 0, 5, 3L << 32, 20, 2L << 32, 16_383};
        bench.memory().write(DATA, MemorySegment.ofArray(ranges));

        assertThat(io.status(0x09, 1, DATA, 0, 3, 4)).isEqualTo(0x80);
        assertThat(io.status(0x09, 1, DATA, 0, 2, 1)).isZero();
        assertThat(disk.takeRequests()).isEmpty();
        assertThat(io.status(0x09, 1, DATA, 0, 2, 4)).isZero();
        assertThat(disk.takeRequests())
                .containsExactly("discard of 1024 bytes at 5120", "discard of 1536 bytes at 10240");
    }

    @Test
    void zeroesAreWrittenWithoutData() {
        Arrays.fill(disk.bytes(), (byte) 1);
        io.run(READ, 1, DATA, 0);

        assertThat(io.status(0x08, 1, 0, 0, 1, 0, 0)).isZero();

        assertThat(Arrays.copyOfRange(disk.bytes(), 511, 1025)).startsWith(1, 0).endsWith(0, 1);
    }
}
