package org.backplane.virtio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.bench.VirtioDriver.EVENT_IDX;
import static org.backplane.bench.VirtioDriver.INDIRECT_DESC;
import static org.backplane.bench.VirtioDriver.VERSION_1;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.backplane.bench.VirtioRing;
import org.backplane.bench.VirtioRing.Buffer;
import org.backplane.bench.VirtioRing.Used;
import org.junit.jupiter.api.Test;

class QueueTest extends OnTheBench {
    @Test
    void aRequestMayBeCutUpInAnyWay() {
        VirtioRing ring = driver.start(INDIRECT_DESC).queue(ECHO);
        SplittableRandom random = new SplittableRandom(1);
        for (int round = 0; round < 50; round++) {
            byte[] sent = new byte[random.nextInt(1, 1000)];
            random.nextBytes(sent);
            List<Buffer> pieces = new ArrayList<>();
            for (int at = 0, end; at < sent.length; at = end) {
                end = Math.min(sent.length, at + random.nextInt(20));
                pieces.add(driver.data(Arrays.copyOfRange(sent, at, end)));
            }
            for (int left = sent.length; left > 0; left -= pieces.getLast().length()) {
                pieces.add(driver.room(Math.min(left, random.nextInt(20))));
            }
            int head = ring.addIndirect(pieces.toArray(Buffer[]::new));
            ring.kick();
            ByteArrayOutputStream echoed = new ByteArrayOutputStream();
            pieces.stream().filter(Buffer::writable).map(driver::bytes).forEach(echoed::writeBytes);
            assertThat(ring.takeUsed()).containsExactly(new Used(head, sent.length));
            assertThat(echoed.toByteArray()).isEqualTo(sent);
        }
    }

    @Test
    void numbersAreReadAndWrittenAcrossPieces() {
        Buffer first = driver.start(0).room(3);
        Buffer second = driver.room(3);
        driver.queue(MANUAL).submit(driver.data((byte) 1, (byte) 2), driver.data((byte) 3, (byte) 4), first, second);
        Request request = take();
        asDevice(() -> request.write(2, 3, request.read(1, 3)));
        assertThat(driver.bytes(first)).containsExactly(0, 0, 2);
        assertThat(driver.bytes(second)).containsExactly(3, 4, 0);
    }

    @Test
    void directDescriptorsMayLeadToAnIndirectOne() {
        VirtioRing ring = driver.start(INDIRECT_DESC).queue(ECHO);
        Buffer room = driver.room(1);
        long table = driver.allocate(16);
        ring.describe(table, 0, room.address(), 1, VirtioRing.WRITE, 0);
        ring.describe(ring.table(), 5, driver.data((byte) 42).address(), 1, VirtioRing.NEXT, 2);
        ring.describe(ring.table(), 2, table, 16, VirtioRing.INDIRECT | VirtioRing.WRITE, 0);
        ring.offer(5);
        ring.kick();
        assertThat(ring.takeUsed()).containsExactly(new Used(5, 1));
        assertThat(driver.bytes(room)).containsExactly(42);
    }

    @Test
    void requestsThatCameBeforeTheDriverWasReadyAreServedThen() {
        driver.negotiate(VERSION_1);
        VirtioRing ring = driver.setUpQueue(ECHO);
        ring.submit(driver.room(1));
        assertThat(ring.takeUsed()).isEmpty();
        driver.ready();
        assertThat(ring.takeUsed()).hasSize(1);
    }

    @Test
    void takenRequestsOutliveTheirCodeAndCompleteInAnyOrder() {
        VirtioRing ring = driver.start(0).queue(MANUAL);
        Buffer room = driver.room(8);
        int[] heads = {ring.submit(driver.room(1)), ring.submit(driver.room(2)), ring.submit(driver.room(1), room)};
        Request first = take();
        List<Long> ids = List.of(take().id(), take().id());
        asDevice(() -> first.complete(1));
        ring.describe(ring.table(), 3, 0, 0, 0, 0);

        bench.reload("sample0");
        bench.rebuild();
        asDevice(() -> {
            List<Request> pending = virtio.queue(MANUAL).pending();
            assertThat(pending).extracting(Request::id).isEqualTo(ids);
            pending.getLast().write(1, 1, 77);
            pending.getLast().complete(9);
            pending.getFirst().complete(0);
        });
        assertThat(ring.takeUsed())
                .containsExactly(new Used(heads[0], 1), new Used(heads[2], 9), new Used(heads[1], 0));
        assertThat(driver.bytes(room)).startsWith(77);
    }

    @Test
    void aLateAnswerAfterAResetTouchesNothing() {
        for (Runnable reset : List.<Runnable>of(driver::reset, bench.machine()::reset)) {
            Buffer room = driver.start(0).room(1);
            driver.queue(MANUAL).submit(room);
            Request late = take();
            reset.run();
            driver.card().enable();
            driver.start(0).queue(MANUAL).submit(driver.room(1));
            Request fresh = take();
            asDevice(() -> {
                late.write(0, 1, 1);
                late.complete(1);
            });
            assertThat(fresh.isPending()).isTrue();
            assertThat(driver.bytes(room)).containsExactly(0);
            assertThat(driver.queue(MANUAL).takeUsed()).isEmpty();
        }
    }

    @Test
    void aRequestIsCompletedOnlyOnce() {
        driver.start(0).queue(MANUAL).submit(driver.room(1));
        Request request = take();
        asDevice(() -> request.complete(0));
        asDevice(() -> request.complete(1));
        assertThat(driver.queue(MANUAL).takeUsed()).containsExactly(new Used(0, 0));
    }

    @Test
    void oneNotificationGivesOneInterruptOrNoneIfTheDriverSaysSo() {
        driver.card().enableMsiX(0);
        VirtioRing ring = driver.start(0).queue(ECHO);
        ring.add(driver.room(1));
        ring.submit(driver.room(1));
        assertThat(bench.takeMessages()).hasSize(1);
        ring.suppressInterrupts(true);
        ring.submit(driver.room(1));
        assertThat(bench.takeMessages()).isEmpty();
        assertThat(ring.takeUsed()).hasSize(3);
    }

    @Test
    void eventIndexesChooseTheInterruptsAlsoWhereTheIndexesWrap() {
        driver.card().enableMsiX(0);
        VirtioRing ring = driver.start(EVENT_IDX).queue(ECHO);
        Buffer room = driver.room(1);
        for (int round = 0; round < 0x1_0000 / 7 + 2; round++) {
            ring.interruptAfter(4);
            for (int request = 1; request <= 7; request++) {
                ring.add(room);
                if (request == 3 || request == 6 || request == 7) {
                    ring.kick();
                    assertThat(bench.takeMessages().size()).isEqualTo(request == 6 ? 1 : 0);
                }
            }
            assertThat(ring.takeUsed().size()).isEqualTo(7);
        }
    }

    @Test
    void theDeviceAsksForANotificationOnlyOnceItHasFoundTheQueueEmpty() {
        VirtioRing ring = driver.start(EVENT_IDX).queue(MANUAL);
        ring.submit(driver.room(1));
        assertThat(take()).isNotNull();
        assertThat(ring.wantsKick()).isFalse();
        assertThat(take()).isNull();
        assertThat(ring.wantsKick()).isTrue();
    }

    @Test
    void aDriverThatNeverStopsFeedingCannotKeepABatchGoing() {
        VirtioRing ring = driver.start(0).queue(MANUAL);
        ring.add(driver.room(1));
        events.clear();
        Virtqueue queue = virtio.queue(MANUAL);
        asDevice(() -> queue.batch(() -> {
            for (Request request = queue.take(); request != null; request = queue.take()) {
                request.complete(0);
                ring.offer(0);
            }
        }));
        assertThat(ring.takeUsed()).hasSize(SIZE);
        assertThat(events).containsExactly("available");
    }
}
