package org.backplane.devices.nvme;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.config.ConfigNode;
import org.junit.jupiter.api.Test;

class AdminCommandsTest extends OnTheBench {
    private static final int ABORT = 0x08;
    private static final int ASYNC_EVENT_REQUEST = 0x0c;
    private static final int NAMESPACE_CHANGED = 0x04_0002;

    private void readLog(int log, int bytes) {
        assertThat(admin.status(GET_LOG_PAGE, -1, DATA, 0, (bytes / 4 - 1) << 16 | log))
                .isZero();
    }

    private List<Long> list() {
        return LongStream.range(0, 4)
                .map(i -> field(4 * (int) i, 4))
                .filter(id -> id != 0)
                .boxed()
                .toList();
    }

    @Test
    void itIdentifiesItselfAndItsNamespaces() {
        bench.machine().replace(NAME + "/2", ConfigNode.of("small"));

        admin.run(IDENTIFY, 0, DATA, 0, 1);
        assertThat(ram(DATA + 4, 20)).asString(US_ASCII).isEqualTo("abc" + " ".repeat(17));
        assertThat(field(516, 4)).isEqualTo(3);
        admin.run(IDENTIFY, 0, DATA, 0, 2);
        assertThat(list()).containsExactly(1L, 3L);
        admin.run(IDENTIFY, 1, DATA, 0, 2);
        assertThat(list()).containsExactly(3L);
        admin.run(IDENTIFY, 3, DATA, 0, 0);
        assertThat(List.of(field(0, 8), field(99, 1), field(130, 1))).containsExactly(2L, 1L, 9L);
        assertThat(admin.status(IDENTIFY, 2, DATA, 0, 0)).isZero();
        assertThat(ram(DATA, 4096)).containsOnly(0);
        assertThat(admin.status(IDENTIFY, 4, DATA, 0, 0)).isEqualTo(0x0b);

        admin.run(IDENTIFY, 1, DATA, 0, 3);
        byte[] first = ram(DATA, 20);
        admin.run(IDENTIFY, 3, DATA, 0, 3);
        assertThat(ram(DATA, 20)).startsWith(3, 16).isNotEqualTo(first);
    }

    @Test
    void queuesThatCannotWorkAreRefused() {
        assertThat(admin.status(CREATE_CQ, 0, DATA, 0, 3 << 16 | 1, 1)).isEqualTo(0x101);
        assertThat(admin.status(CREATE_CQ, 0, DATA, 0, 3 << 16 | 17, 1)).isEqualTo(0x101);
        assertThat(admin.status(CREATE_CQ, 0, DATA, 0, 2, 1)).isEqualTo(0x102);
        assertThat(admin.status(CREATE_CQ, 0, DATA, 0, 4096 << 16 | 2, 1)).isEqualTo(0x102);
        assertThat(admin.status(CREATE_CQ, 0, DATA, 0, 3 << 16 | 2, 17 << 16 | 3))
                .isEqualTo(0x108);
        assertThat(admin.status(CREATE_CQ, 0, DATA, 0, 3 << 16 | 2, 0)).isEqualTo(0x002);
        assertThat(admin.status(CREATE_CQ, 0, DATA + 16, 0, 3 << 16 | 2, 1)).isEqualTo(0x013);
        assertThat(admin.status(CREATE_SQ, 0, DATA, 0, 3 << 16 | 2, 1)).isEqualTo(0x100);
        assertThat(admin.status(CREATE_SQ, 0, DATA, 0, 3 << 16 | 2, 999 << 16 | 1))
                .isEqualTo(0x100);
        assertThat(admin.status(DELETE_SQ, 0, 0, 0, 0)).isEqualTo(0x101);
        assertThat(admin.status(SET_FEATURES, 0, 0, 0, 0x07, 0)).isEqualTo(0x00c);
    }

    @Test
    void aNamespaceThatComesOrGoesIsAnnouncedOnceUntilTheLogIsRead() {
        admin.run(SET_FEATURES, 0, 0, 0, 0x0b, 1 << 8);
        int first = admin.submit(ASYNC_EVENT_REQUEST, 0, 0, 0);
        int second = admin.submit(ASYNC_EVENT_REQUEST, 0, 0, 0);
        bench.rebuild();
        assertThat(admin.take()).isEmpty();

        bench.machine().replace(NAME + "/2", ConfigNode.of("small"));
        bench.machine().replace(NAME + "/0", ConfigNode.of("small"));
        assertThat(admin.take()).containsExactly(new Done(first, 0, NAMESPACE_CHANGED));
        readLog(0x04, 4096);
        assertThat(list()).containsExactly(1L, 3L);

        bench.machine().remove(NAME + "/2", "small");
        assertThat(admin.take()).containsExactly(new Done(second, 0, NAMESPACE_CHANGED));
        readLog(0x04, 4096);
        assertThat(list()).containsExactly(3L);
    }

    @Test
    void aBadDoorbellIsReportedAndChangesNothing() {
        card.write(0, 0x1008, 4, 16);
        assertThat(admin.run(ASYNC_EVENT_REQUEST, 0, 0, 0).result()).isEqualTo(0x01_0100);
        readLog(0x01, 64);
        card.write(0, 0x100c, 4, 1);
        assertThat(admin.run(ASYNC_EVENT_REQUEST, 0, 0, 0).result()).isEqualTo(0x01_0100);
        readLog(0x01, 64);
        card.write(0, 0x1010, 4, 1);
        assertThat(admin.run(ASYNC_EVENT_REQUEST, 0, 0, 0).result()).isEqualTo(0x01_0000);

        assertThat(bench.takeGuestErrors()).hasSize(3);
        assertThat(io.status(FLUSH, 1, 0, 0)).isZero();
    }

    @Test
    void requestsForEventsAreLimitedAndCanBeAborted() {
        int first = admin.submit(ASYNC_EVENT_REQUEST, 0, 0, 0);
        IntStream.range(0, 3).forEach(_ -> admin.submit(ASYNC_EVENT_REQUEST, 0, 0, 0));
        assertThat(admin.status(ASYNC_EVENT_REQUEST, 0, 0, 0)).isEqualTo(0x105);
        assertThat(admin.run(ABORT, 0, 0, 0, first << 16 | 1).result()).isEqualTo(1);

        int abort = admin.submit(ABORT, 0, 0, 0, first << 16);

        assertThat(admin.take()).containsExactly(new Done(first, 0x07, 0), new Done(abort, 0, 0));
    }

    @Test
    void theLogsCountTransfersAndErrorsOverAReset() {
        io.run(WRITE, 1, DATA, 0);
        disk.answer(_ -> BlockStatus.ERROR);
        int failed = io.run(READ, 1, DATA, 0).id();
        start();

        readLog(0x02, 512);
        assertThat(List.of(field(32, 8), field(48, 8), field(80, 8), field(160, 8)))
                .containsExactly(0L, 1L, 1L, 1L);
        readLog(0x01, 64);
        assertThat(List.of(field(8, 2), field(10, 2), field(12, 2) >> 1)).containsExactly(1L, (long) failed, 0x281L);
        assertThat(admin.status(GET_LOG_PAGE, -1, DATA, 0, 0x70)).isEqualTo(0x109);
        assertThat(admin.status(GET_LOG_PAGE, -1, DATA, 0, -1 << 16 | 0x02, 0xffff))
                .isEqualTo(0x02);
        assertThat(admin.status(GET_LOG_PAGE, -1, DATA, 0, 0x02, 0, 516)).isEqualTo(0x02);
    }

    @Test
    void aTemperatureThresholdWarnsUntilAResetTakesItBack() {
        admin.run(SET_FEATURES, 0, 0, 0, 0x0b, 0x02);
        admin.run(SET_FEATURES, 0, 0, 0, 0x04, 300);

        assertThat(admin.run(ASYNC_EVENT_REQUEST, 0, 0, 0).result()).isEqualTo(0x02_0101);
        readLog(0x02, 512);
        assertThat(field(0, 1)).isEqualTo(0x02);
        start();
        assertThat(admin.run(GET_FEATURES, 0, 0, 0, 0x04).result()).isEqualTo(343);
    }
}
