package org.backplane.devices.vmmdev;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.stream.IntStream;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.machine.Machine;
import org.backplane.bench.Bench;
import org.backplane.bench.HgcmClient;
import org.backplane.bench.VmmDevDriver;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HgcmTest {
    private static final int SERVICE_NOT_FOUND = -2900;
    private static final int INVALID_CLIENT = -2905;
    private static final int CALL32 = 62;

    private final Pigeonhole service = new Pigeonhole();
    private final Bench bench = Bench.builder()
            .types(service)
            .device(new VmmDevType())
            .containingFailures()
            .start();
    private final VmmDevDriver driver = new VmmDevDriver(bench);
    private final HgcmClient client = driver.connect("Pigeonhole");

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void anAnswerAtOnceCarriesScatteredBytesAndNumbersWithNoInterrupt() {
        String text = "0123456789".repeat(1000);
        HgcmClient.Call call = client.call(Pigeonhole.REVERSE, text.getBytes(ISO_8859_1), -1, 0x1_0000_0002L);

        assertThat(call.isDone()).isTrue();
        assertThat(call.text(0)).isEqualTo("9876543210".repeat(1000));
        assertThat(call.number(1)).isEqualTo(2);
        assertThat(call.number(2)).isEqualTo(0xffff_ffffL);
        assertThat(isInterrupting()).isFalse();
    }

    @Test
    void aLaterAnswerInterruptsUntilItIsFetched() {
        HgcmClient.Call call = client.call(Pigeonhole.WAIT);
        assertThat(call.isDone()).isFalse();

        service.answer(7);

        assertThat(call.status()).isEqualTo(7);
        assertThat(isInterrupting()).isTrue();
        assertThat(driver.takeEvents()).isEqualTo(Events.HGCM);
        assertThat(isInterrupting()).isFalse();
    }

    @Test
    void wrongParametersAreRefused() {
        assertThat(client.call(Pigeonhole.REVERSE, 1, 2).status()).isEqualTo(HgcmStatus.WRONG_PARAMETER_COUNT);
        assertThat(client.call(Pigeonhole.REVERSE, 1, 2, 3).status()).isEqualTo(HgcmStatus.WRONG_PARAMETER_TYPE);
        assertThat(client.call(Pigeonhole.REVERSE, "only to read", 2, 3).status())
                .isEqualTo(HgcmStatus.ACCESS_DENIED);
        assertThat(client.call(Pigeonhole.REVERSE, new byte[1 << 17], 2, 3).status())
                .isEqualTo(HgcmStatus.TOO_MUCH_DATA);
    }

    /** A 32-bit call of 96 bytes, with its page list at byte 80. */
    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "a good call,                   3, 10,          4, 80, 0x10000, 0x80000,     0",
        "an empty linear address,       3,  4,          0,  0,           0,       0,     0",
        "a linear address,              3,  4,          4,  0,           0,       0, -22416",
        "an unknown type,               3, 99,          0,  0,           0,       0, -22416",
        "too many parameters,          -1, 10,          4, 80, 0x10000, 0x80000,    -2",
        "parameters past the end,       5, 10,          4, 80, 0x10000, 0x80000,    -2",
        "a list in the header,          3, 10,          4,  0, 0x10000, 0x80000,    -2",
        "a list past the end,           3, 10,          4, -4, 0x10000, 0x80000,    -2",
        "pages past the end,            3, 10,          4, 80, 0x20000, 0x80000,    -2",
        "too few pages,                 3, 10,          4, 80, 0x10ffd, 0x80000,    -2",
        "a start beyond the first page, 3, 10,          4, 80, 0x11000, 0x80000,    -2",
        "gigabytes,                     3, 10,         -1, 80, 0x10000, 0x80000,   -42",
        "a page that is no RAM,         3, 10,          4, 80, 0x10000, -0x1000,    -6"
    })
    void eachLengthAndPlaceIsChecked(
            String name, int count, int type, int size, int place, int pages, int page, int result) {
        VmmDevDriver.Answer answer = driver.request(
                CALL32,
                0,
                0,
                client.id(),
                Pigeonhole.REVERSE,
                count,
                type,
                size,
                place,
                1,
                0,
                0,
                1,
                0,
                0,
                3,
                pages,
                page,
                0);

        assertThat(answer.get(0, 4)).isEqualTo(1);
        assertThat((int) answer.get(4, 4)).isEqualTo(result);
    }

    @Test
    void aCancelledCallTouchesTheGuestNoMore() {
        HgcmClient.Call call = client.call(Pigeonhole.WAIT, new byte[4]);

        assertThat(call.cancel()).isTrue();

        assertThatThrownBy(() -> service.held.getLast().buffer(0).write(0, new byte[] {1}))
                .isInstanceOf(HgcmException.class);
        service.answer(0);
        assertThat(call.isDone()).isFalse();
        assertThat(call.bytes(0)).containsOnly(0);
    }

    @Test
    void aCallThatIsBeingWorkedOnCannotBeCancelled() {
        HgcmClient.Call call = client.call(Pigeonhole.WORK);
        assertThat(call.cancel()).isFalse();
        service.answer(0);
        assertThat(call.status()).isZero();
    }

    @Test
    void aClientThatLeavesEndsItsOwnCalls() {
        HgcmClient.Call own = client.call(Pigeonhole.WAIT);
        HgcmClient.Call other = driver.connect("Pigeonhole").call(Pigeonhole.WAIT);

        client.close();

        assertThat(own.status()).isNegative();
        assertThat(other.isDone()).isFalse();
        assertThat(service.heard).endsWith("gone " + client.id());
        assertThat(client.call(Pigeonhole.WAIT).status()).isEqualTo(INVALID_CLIENT);
    }

    @Test
    void aWaitingCallOutlivesNewCodeAndARebuiltMachine() {
        HgcmClient.Call call = client.call(Pigeonhole.WAIT, 5);

        bench.reload("vmmdev0");
        bench.reload("pigeonhole/pigeonhole");
        bench.rebuild();
        bench.settle();

        assertThat(service.held).hasSize(4).filteredOn(HgcmCall::isOpen).hasSize(1);
        service.answer(3);
        assertThat(call.status()).isEqualTo(3);
        assertThat(call.number(0)).isEqualTo(5);
    }

    @Test
    void aResetAndANewDriverEndAllClients() {
        client.call(Pigeonhole.WAIT);
        service.heard.clear();
        driver.request(50, 0x10004, 0);
        assertThat(client.call(Pigeonhole.WAIT).status()).isEqualTo(INVALID_CLIENT);

        driver.connect("Pigeonhole").call(Pigeonhole.WAIT);
        bench.machine().reset();

        assertThat(service.heard).containsExactly("all gone", "all gone");
        assertThat(service.held).hasSize(2).noneMatch(HgcmCall::isOpen);
    }

    @Test
    void aServiceThatFailsLeavesNoCallHanging() {
        HgcmClient.Call waiting = client.call(Pigeonhole.WAIT);
        assertThat(client.call(Pigeonhole.CRASH).status()).isEqualTo(SERVICE_NOT_FOUND);
        assertThat(waiting.status()).isEqualTo(SERVICE_NOT_FOUND);
    }

    @Test
    void aServiceGoesAndComesWithItsType() {
        HgcmClient.Call waiting = client.call(Pigeonhole.WAIT);

        bench.withdraw(service);
        assertThat(waiting.status()).isEqualTo(SERVICE_NOT_FOUND);
        assertThat(bench.machine().status()).isEqualTo(Machine.Status.RUNNING);
        assertThatThrownBy(() -> driver.connect("Pigeonhole")).hasMessageContaining("-2900");

        bench.offer(new Pigeonhole());
        assertThat(client.call(Pigeonhole.REVERSE, new byte[1], 1, 2).status()).isZero();
    }

    @Test
    void aServiceThatTheUserHasRemovedStaysAway() {
        bench.machine().remove("pigeonhole", "pigeonhole");
        bench.rebuild();
        assertThat(client.call(Pigeonhole.WAIT).status()).isEqualTo(SERVICE_NOT_FOUND);
    }

    @Test
    void clientsAndOpenCallsAreBounded() {
        IntStream.range(1, Hgcm.MAX_CLIENTS).forEach(_ -> driver.connect("Pigeonhole"));
        assertThatThrownBy(() -> driver.connect("Pigeonhole")).hasMessageContaining("-80");

        IntStream.range(0, Hgcm.MAX_OPEN_CALLS).forEach(_ -> client.call(Pigeonhole.WAIT));
        assertThat(client.call(Pigeonhole.WAIT).status()).isEqualTo(HgcmStatus.OUT_OF_RESOURCES);
    }

    private boolean isInterrupting() {
        return bench.card("vmmdev0").isInterrupting();
    }
}
