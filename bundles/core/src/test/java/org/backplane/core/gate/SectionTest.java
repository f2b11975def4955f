package org.backplane.core.gate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.backplane.api.pdm.CriticalSection;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class SectionTest {
    private final LockOrder order = new LockOrder(true);
    private final Section a = new Section("a", order);
    private final Section b = new Section("b", order);
    private final SharedSection table = new SharedSection("table", order);

    private static boolean isOpenToAnotherThread(CriticalSection section) {
        return CompletableFuture.supplyAsync(() -> {
                    boolean entered = section.tryEnter(Duration.ofMillis(5));
                    if (entered) {
                        section.leave();
                    }
                    return entered;
                })
                .join();
    }

    @Test
    void isRecursiveAndCountsTheWaitsThatTimeOut() {
        assertThat(a.call(() -> a.call(() -> isOpenToAnotherThread(a)))).isFalse();
        assertThat(isOpenToAnotherThread(a)).isTrue();
        assertThat(order.reports().getFirst().contentions()).isEqualTo(1);
        assertThat(order.reports().getFirst().waited()).isPositive();
    }

    @Test
    void anOrderThatClosesACycleIsRefused() {
        a.run(() -> b.run(() -> {}));
        b.run(() -> table.reading().run(() -> {}));
        assertThatThrownBy(() -> table.writing().run(() -> a.run(() -> {})))
                .hasMessage("lock order: a is entered inside table, but elsewhere it comes first");
        assertThat(order.isAnyHeldByCurrentThread()).isFalse();
    }

    @Test
    void readersShareAndAWriterExcludes() {
        assertThat(table.reading().call(() -> isOpenToAnotherThread(table.reading())))
                .isTrue();
        assertThat(table.reading().call(() -> isOpenToAnotherThread(table.writing())))
                .isFalse();
        assertThat(table.writing().call(() -> isOpenToAnotherThread(table.reading())))
                .isFalse();
    }

    @Test
    void aReaderThatTriesToWriteIsRefusedRatherThanDeadlocked() {
        assertThatThrownBy(() -> table.reading().run(() -> table.writing().enter()))
                .hasMessageContaining("cannot become its writer");
    }
}
