package org.backplane.devices.nvme;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.backplane.api.block.BlockStatus;
import org.backplane.bench.Bench;
import org.junit.jupiter.api.Test;

class QueuesTest extends OnTheBench {
    @Test
    void thePinIsRaisedWhileACompletionIsUnreadAndNotMasked() {
        assertThat(card.isInterrupting()).isFalse();
        io.submit(FLUSH, 1, 0, 0);
        assertThat(card.isInterrupting()).isTrue();
        card.write(0, 0x0c, 4, 1);
        assertThat(card.isInterrupting()).isFalse();
        card.write(0, 0x10, 4, 1);
        assertThat(card.isInterrupting()).isTrue();
        io.take();
        assertThat(card.isInterrupting()).isFalse();
    }

    @Test
    void eachQueueHasItsVector() {
        Pair last = create(16, 4, 4);
        card.enableMsiX(0x40);

        io.submit(FLUSH, 1, 0, 0);
        admin.submit(GET_FEATURES, 0, 0, 0, 0x07);

        assertThat(last.status(GET_FEATURES, 1, 0, 0)).isEqualTo(0x01);
        assertThat(bench.takeMessages()).extracting(Bench.Message::data).containsExactly(0x41, 0x40, 0x50);
        assertThat(card.isInterrupting()).isFalse();
    }

    @Test
    void aFullCompletionQueueLosesNothingAndHoldsUpNoOther() {
        Pair narrow = create(2, 16, 2);
        disk.hold();
        IntStream.range(0, 3).forEach(_ -> narrow.submit(FLUSH, 1, 0, 0));
        disk.release();
        IntStream.range(0, 3).forEach(_ -> narrow.submit(FLUSH, 1, 0, 0));
        assertThat(disk.takeRequests()).hasSize(3);
        assertThat(io.status(FLUSH, 1, 0, 0)).isZero();
        bench.rebuild();

        for (int id : List.of(3, 2, 1, 4, 5, 6)) {
            assertThat(narrow.take()).containsExactly(new Done(id, 0, 0));
        }
        assertThat(narrow.take()).isEmpty();
    }

    @Test
    void aDeepQueueIsFetchedAsItsCommandsEnd() {
        Pair deep = create(2, 512, 512);
        disk.hold();
        IntStream.range(0, 500).forEach(block -> deep.submit(READ, 1, DATA, 0, block));
        disk.release();
        bench.settle();

        assertThat(deep.take()).hasSize(500).doesNotHaveDuplicates().allMatch(done -> done.status() == 0);
    }

    @Test
    void aQueueIsDeletedAfterItsOpenCommands() {
        disk.answer(_ -> BlockStatus.AGAIN);
        int write = io.submit(WRITE, 1, DATA, 0);
        int deletion = admin.submit(DELETE_SQ, 0, 0, 0, 1);
        assertThat(admin.status(DELETE_CQ, 0, 0, 0, 1)).isEqualTo(0x10c);

        disk.answer(_ -> BlockStatus.OK);
        bench.reload(NAME);

        assertThat(io.take()).containsExactly(new Done(write, 0, 0));
        assertThat(admin.take()).containsExactly(new Done(deletion, 0, 0));
        assertThat(admin.status(DELETE_CQ, 0, 0, 0, 1)).isZero();
    }

    @Test
    void anOpenCommandEndsOnceInTheMachinesCopy() {
        bench.memory().write(DATA, 1, 7);
        disk.answer(_ -> BlockStatus.AGAIN);
        int write = io.submit(WRITE, 1, DATA, 0);
        bench.rebuild();
        assertThat(io.take()).isEmpty();

        disk.answer(_ -> BlockStatus.OK);
        bench.advance(Duration.ofSeconds(1));
        bench.rebuild();

        assertThat(io.take()).containsExactly(new Done(write, 0, 0));
        assertThat(disk.bytes()[0]).isEqualTo((byte) 7);
    }

    @Test
    void aReadThatEndsAfterAResetLeavesTheGuestAlone() {
        Arrays.fill(disk.bytes(), (byte) 1);
        disk.hold();
        io.submit(READ, 1, DATA, 0);

        start();
        disk.release();
        bench.settle();

        assertThat(ram(DATA, 512)).containsOnly(0);
        assertThat(io.take()).isEmpty();
        assertThat(io.status(READ, 1, DATA, 0)).isZero();
    }

    @Test
    void aShutdownIsCompleteOnceTheDisksAreFlushed() {
        disk.answer(_ -> BlockStatus.AGAIN);
        card.write(0, CC, 4, ENABLE | 0x4000);
        bench.rebuild();
        assertThat(card.read(0, CSTS, 4)).isEqualTo(0x5);

        disk.answer(_ -> BlockStatus.OK);
        bench.advance(Duration.ofSeconds(1));

        assertThat(card.read(0, CSTS, 4)).isEqualTo(0x9);
        assertThat(disk.takeRequests()).containsOnly("flush");
        start();
    }

    @Test
    void aQueueOutsideRamOrAnUnknownPageSizeIsFatalUntilAReset() {
        admin.run(CREATE_SQ, 0, 1L << 50, 0, 1 << 16 | 2, 1 << 16 | 1);
        card.write(0, 0x1010, 4, 1);
        assertThat(card.read(0, CSTS, 4)).isEqualTo(0x3);

        card.write(0, CC, 4, 0);
        assertThat(card.read(0, CSTS, 4)).isZero();
        card.write(0, CC, 4, ENABLE | 1 << 7);
        assertThat(card.read(0, CSTS, 4)).isEqualTo(0x2);
        start();
    }

    @Test
    void randomCommandsAreEachAnsweredOnce() {
        Random random = new Random(3);
        IntSupplier number =
                () -> random.nextInt(4) == 0 ? random.nextInt() : random.nextInt(12) | random.nextInt(3) << 16;
        for (int i = 0; i < 2000; i++) {
            // Any but the admin commands that may end later.
            int opcode = 1 + random.nextInt(11);
            int[] dwords = IntStream.generate(number).limit(4).toArray();
            (random.nextBoolean() ? io : admin)
                    .run(opcode, random.nextInt(5) - 1, DATA + 4L * random.nextInt(3), DATA + 0x1000, dwords);
            bench.memory().write(DATA + 0x1000, 8, 1); // No list, so that no data lands on the queues.
        }

        assertThat(card.read(0, CSTS, 4)).isEqualTo(1);
    }
}
