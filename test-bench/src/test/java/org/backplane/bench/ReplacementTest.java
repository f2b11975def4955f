package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.Registers;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.pdm.Trait;
import org.backplane.api.state.State;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ReplacementTest {
    static final class Incompatible implements State {
        String ticks = "";
    }

    private final DeviceType first = Gadget.type(1);
    private final Bench bench =
            Bench.builder().containingFailures().device(first).device(first).start();
    private final Card card = bench.card("gadget0").enable();
    private final Card second = bench.card("gadget1").enable();

    @AfterEach
    void close() {
        bench.close();
    }

    private long read(int register) {
        return card.read(0, register, 4);
    }

    private void assertRefused(DeviceType type, String reason) {
        long count = read(Gadget.COUNT);
        assertThat(bench.offer(type).orElseThrow()).contains(reason);
        assertThat(List.of(read(Gadget.VERSION), second.read(0, Gadget.VERSION, 4)))
                .containsOnly(1L);
        assertThat(read(Gadget.COUNT)).isEqualTo(count + 1);
        card.write(0, Gadget.ENQUEUE, 4, 7);
        assertThat(read(Gadget.DIGITS)).isEqualTo(7);
        Card later = bench.card(bench.machine().attach(ConfigNode.of("gadget"))).enable();
        assertThat(later.read(0, Gadget.VERSION, 4)).isEqualTo(1);
    }

    @Test
    void stateBarsInterruptsTimersQueuesAndCountersCarryOver() {
        read(Gadget.COUNT);
        card.write(0, Gadget.PIN, 4, 1);
        card.write(0, Gadget.TICK_EVERY, 4, 100);
        bench.advance(Duration.ofNanos(199));
        bench.bus().writeMmio(card.bars().get(0).first() + Gadget.ENQUEUE, 4, 4);
        bench.bus().writeMmio(card.bars().get(0).first() + Gadget.ENQUEUE, 4, 2);

        assertThat(bench.offer(Gadget.type(2))).isEmpty();

        assertThat(List.of(read(Gadget.VERSION), second.read(0, Gadget.VERSION, 4)))
                .containsOnly(2L);
        assertThat(read(Gadget.COUNT)).isEqualTo(2);
        assertThat(card.isInterrupting()).isTrue();
        assertThat(read(Gadget.DIGITS)).isEqualTo(42);
        assertThat(read(Gadget.TICKS)).isEqualTo(1);
        bench.advance(Duration.ofNanos(1));
        assertThat(read(Gadget.TICKS)).isEqualTo(2);
        assertThat(bench.machine().inspect("gadget0").counters()).containsEntry("reads", 2L);
        assertThat(bench.machine().inspect("gadget0").info()).containsEntry("version", "v2");
    }

    @Test
    void aRaisedLineShowsNoEdgeAndAnOpenFileIsHandedOver() {
        List<InterruptLine> lines = new ArrayList<>();
        List<String> file = new ArrayList<>();
        bench.offer(Fixtures.device("isa", context -> {
            lines.add(context.isaInterrupt(5));
            context.hostResource("file", AutoCloseable.class, () -> {
                file.add("opened");
                return () -> file.add("closed");
            });
        }));
        bench.machine().attach(ConfigNode.of("isa"));
        lines.get(0).raise();
        bench.reload("isa0");
        lines.get(0).lower();
        assertThat(bench.isRaised(5)).isTrue();
        assertThat(bench.edges(5)).isEqualTo(1);
        assertThat(file).containsExactly("opened");
        bench.machine().detach("isa0");
        assertThat(file).containsExactly("opened", "closed");
    }

    @Test
    void aVersionThatThrowsWhileItConstructsLeavesTheOldCode() {
        assertRefused(
                Gadget.type(_ -> {
                    throw new NoClassDefFoundError("Helper");
                }),
                "gadget0 failed to construct: java.lang.NoClassDefFoundError: Helper");
    }

    @Test
    void aVersionThatCannotLoadTheStateLeavesTheOldCode() {
        Incompatible incompatible = new Incompatible();
        assertRefused(
                Gadget.type(context -> new Gadget(context, 2) {
                    @Override
                    public State state() {
                        return incompatible;
                    }
                }),
                "gadget0 cannot load its state: state.ticks is stored as '0'");
    }

    @Test
    void aVersionWithOtherBarsLeavesTheOldCode() {
        assertRefused(
                Gadget.type(context -> {
                    Gadget gadget = new Gadget(context, 2);
                    gadget.pci.ioBar(1, 4, Registers.of(8));
                    return gadget;
                }),
                "the guest knows the card as [1234:5678, bar 0 memory_32 4K]");
    }

    @Test
    void aVersionThatFailsLateOnOneInstanceIsUndoneOnAll() {
        assertRefused(
                Gadget.type(context -> new Gadget(context, 2) {
                    @Override
                    public void restored() {
                        if (context.name().equals("gadget1")) {
                            throw new IllegalStateException("late");
                        }
                    }
                }),
                "gadget1 failed: java.lang.IllegalStateException: late");
    }

    @Test
    void whenTheNewVersionGoesTheEarlierOneTakesOverAgain() {
        DeviceType newer = Gadget.type(2);
        bench.offer(newer);
        read(Gadget.COUNT);
        bench.withdraw(newer);
        assertThat(List.of(read(Gadget.VERSION), read(Gadget.COUNT))).containsExactly(1L, 2L);
    }

    @Test
    void aTypeThatAttachesItselfComesAndGoesWithItsBundle() {
        bench.withdraw(first);
        assertThat(bench.pciBus().occupiedSlots()).isZero();
        DeviceType automatic = Gadget.type(context -> new Gadget(context, 3), Trait.AUTO_ATTACH);
        bench.offer(automatic);
        assertThat(bench.card("gadget0").enable().read(0, Gadget.VERSION, 4)).isEqualTo(3);
        bench.machine().detach("gadget0");
        bench.offer(Gadget.type(context -> new Gadget(context, 4), Trait.AUTO_ATTACH));
        assertThat(bench.pciBus().occupiedSlots()).isZero();
    }

    @Test
    void aFailedDeviceReadsAllOnesAndIsSilentUntilNewCodeRevivesIt() {
        read(Gadget.COUNT);
        card.write(0, Gadget.PIN, 4, 1);
        card.write(0, Gadget.THROW, 4, 0);
        assertThat(read(Gadget.VERSION)).isEqualTo(0xffff_ffffL);
        assertThat(card.isInterrupting()).isFalse();
        assertThat(second.read(0, Gadget.VERSION, 4)).isEqualTo(1);
        DeviceReport report = bench.machine().devices().getFirst();
        assertThat(report.status()).isEqualTo("failed");
        assertThat(report.failure()).contains("java.lang.IllegalStateException: told to");

        bench.offer(Gadget.type(2));
        assertThat(read(Gadget.COUNT)).isEqualTo(2);
        assertThat(card.isInterrupting()).isTrue();
    }

    @Test
    void aTimerThatThrewTicksOnInTheFixedCode() {
        bench.offer(Gadget.type(context -> new Gadget(context, 2) {
            @Override
            void tick() {
                throw new AssertionError("broken");
            }
        }));
        card.write(0, Gadget.TICK_EVERY, 4, 100);
        bench.advance(Duration.ofNanos(1000));
        assertThat(read(Gadget.TICKS)).isEqualTo(0xffff_ffffL);
        bench.offer(Gadget.type(3));
        bench.advance(Duration.ofNanos(100));
        assertThat(read(Gadget.TICKS)).isEqualTo(2);
    }

    @Test
    void aThreadThatThrowsFailsItsInstanceAlone() {
        bench.offer(Fixtures.device(
                "reader",
                context -> context.thread("read", () -> {
                    throw new IOException("disk on fire");
                })));
        bench.machine().attach(ConfigNode.of("reader"));
        bench.await(() -> bench.machine().devices().getLast().failure().isPresent());
        assertThat(bench.machine().devices().getLast().failure()).contains("java.io.IOException: disk on fire");
        assertThat(read(Gadget.VERSION)).isEqualTo(1);
    }

    @Test
    void byDefaultTheBenchTurnsAFailureIntoAnAssertionError() {
        try (Bench strict = Bench.of(first)) {
            assertThatThrownBy(() -> strict.card("gadget0").enable().write(0, Gadget.THROW, 4, 0))
                    .isInstanceOf(AssertionError.class)
                    .hasRootCauseMessage("told to");
        }
    }
}
