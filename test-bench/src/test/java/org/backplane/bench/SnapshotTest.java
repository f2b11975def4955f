package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceType;
import org.backplane.api.machine.InstanceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Snapshots;
import org.backplane.api.memory.Rom;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Forks and reverts, as devices and users see them. */
class SnapshotTest {
    private static final int IRQ = 5;

    private final List<String> heard = new CopyOnWriteArrayList<>();
    private final DeviceType gadget = Gadget.type(context -> new Gadget(context, 1) {
        @Override
        public void restored() {
            heard.add("restored");
        }

        @Override
        public void cloned() {
            heard.add("cloned");
        }
    });
    private final Bench bench =
            Bench.builder().device(gadget).containingFailures().start();
    private final Machine machine = bench.machine();
    private final Snapshots snapshots = machine.snapshots();
    private final Card card = bench.card("gadget0").enable();

    /** This also checks that the snapshots' pages have gone back. */
    @AfterEach
    void powerOff() {
        bench.close();
    }

    @Test
    void aRevertBringsBackRamStateTimersAndTheClock() {
        bench.memory().write(0x1000, 8, 1);
        card.write(0, Gadget.TICK_EVERY, 4, 1000);
        bench.advance(Duration.ofNanos(2500));
        snapshots.take("then");

        for (int round = 0; round < 2; round++) {
            bench.memory().write(0x1000, 8, 2);
            bench.memory().write(0x9000, 8, 2);
            bench.advance(Duration.ofNanos(10_000));
            snapshots.revert("then");

            assertThat(machine.status()).isEqualTo(Machine.Status.RUNNING);
            assertThat(bench.now()).isEqualTo(2500);
            assertThat(bench.memory().read(0x1000, 8)).isEqualTo(1);
            assertThat(bench.memory().read(0x9000, 8)).isZero();
            bench.advance(Duration.ofNanos(499));
            assertThat(card.read(0, Gadget.TICKS, 4)).isEqualTo(2);
            bench.advance(Duration.ofNanos(1));
            assertThat(card.read(0, Gadget.TICKS, 4)).isEqualTo(3);
        }
    }

    @Test
    void raisedLinesComeBackWithoutAnEdgeAndCanFallAgain() {
        card.write(0, Gadget.PIN, 4, 1);
        bench.setInterrupt(IRQ, true);
        snapshots.take("raised");
        card.write(0, Gadget.PIN, 4, 0);
        bench.setInterrupt(IRQ, false);

        snapshots.revert("raised");

        assertThat(List.of(card.isInterrupting(), bench.isRaised(IRQ))).containsOnly(true);
        assertThat(bench.edges(IRQ)).isEqualTo(1);
        card.write(0, Gadget.PIN, 4, 0);
        bench.setInterrupt(IRQ, false);
        assertThat(List.of(card.isInterrupting(), bench.isRaised(IRQ))).containsOnly(false);
    }

    @Test
    void devicesComeBackUnderTheirNamesAndInTheirSlots() {
        machine.attach(ConfigNode.of("gadget"));
        machine.detach("gadget0");
        List<String> place = machine.inspect("gadget1").report().resources();
        snapshots.take("one without zero");
        machine.detach("gadget1");
        machine.attach(ConfigNode.of("gadget"));

        snapshots.revert("one without zero");

        for (Machine each : List.of(machine, machine.fork("copy"))) {
            assertThat(names(each)).contains("gadget1").doesNotContain("gadget0");
            assertThat(each.inspect("gadget1").report().resources()).isEqualTo(place);
        }
    }

    @Test
    void aTypeThatAttachesItselfStaysOutOnlyWhereTheUserHadUnpluggedIt() {
        snapshots.take("before the type");
        bench.offer(Fixtures.device(
                TypeInfo.of("eager", "Attaches itself").withTraits(Trait.AUTO_ATTACH), _ -> () -> State.NONE));
        machine.detach("eager0");

        assertThat(names(machine.fork("copy"))).doesNotContain("eager0");
        snapshots.revert("before the type");
        assertThat(names(machine)).contains("eager0");
    }

    @Test
    void aFailedDeviceComesBackFailedAndNewCodeRevivesIt() {
        card.write(0, Gadget.PIN, 4, 1);
        card.read(0, Gadget.COUNT, 4);
        card.write(0, Gadget.THROW, 4, 0);
        snapshots.take("failed");

        snapshots.revert("failed");

        assertThat(machine.inspect("gadget0").report().failure().orElseThrow()).contains("told to");
        assertThat(card.isInterrupting()).isFalse();
        bench.offer(Gadget.type(2));
        assertThat(card.isInterrupting()).isTrue();
        assertThat(card.read(0, Gadget.COUNT, 4)).isEqualTo(2);
    }

    @Test
    void aGuestIsClonedByAForkARestoreAndARevertButNotByAMigration() {
        machine.fork("fork");
        bench.copy("restored", Occasion.SAVE);
        snapshots.take("now");
        snapshots.revert("now");
        assertThat(heard).containsExactly("restored", "cloned", "restored", "cloned", "restored", "cloned");

        heard.clear();
        bench.copy("migrated", Occasion.MIGRATION);
        bench.reload("gadget0");
        assertThat(heard).containsExactly("restored", "restored");
    }

    @Test
    void aForkRunsApartFromItsOriginalAndOutlivesIt() {
        bench.memory().write(0x1000, 8, 1);
        card.read(0, Gadget.COUNT, 4);
        machine.pause();

        Machine fork = machine.fork("copy");
        bench.memory().write(0x1000, 8, 2);

        assertThat(machine.status()).isEqualTo(Machine.Status.PAUSED);
        machine.powerOff();
        assertThat(fork.status()).isEqualTo(Machine.Status.RUNNING);
        assertThat(fork.memory().read(0x1000, 8)).isEqualTo(1);
        assertThat(fork.inspect("gadget0").state().get("count", Long.class)).isEqualTo(1);
        assertThat(fork.console()).isNotSameAs(machine.console());
    }

    @Test
    void aForkThatFailsLeavesItsNameFreeAndTheOriginalRunning() {
        assertThatThrownBy(() -> machine.fork(machine.name())).hasMessageContaining("exists already");
        bench.offer(Gadget.type(context -> {
            if (context.arrival().isPresent()) {
                throw new BadInputException("not today");
            }
            return new Gadget(context, 2);
        }));

        assertThatThrownBy(() -> machine.fork("copy")).hasMessage("gadget0: not today");

        assertThat(machine.status()).isEqualTo(Machine.Status.RUNNING);
        bench.offer(Gadget.type(3));
        assertThat(machine.fork("copy").name()).isEqualTo("copy");
    }

    @Test
    void aRevertToAMissingTypeIsRefusedBeforeAnythingIsTouched() {
        DeviceType extra = Fixtures.device("extra", _ -> {});
        bench.offer(extra);
        machine.attach(ConfigNode.of("extra"));
        snapshots.take("with extra");
        machine.detach("extra0");
        bench.withdraw(extra);

        assertThatThrownBy(() -> snapshots.revert("with extra"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("extra0 needs the device type 'extra'");

        assertThat(heard).isEmpty();
        assertThat(machine.status()).isEqualTo(Machine.Status.RUNNING);
    }

    @Test
    void aRevertThatFailsHalfWayLeavesTheMachineAsItWas() {
        snapshots.take("zero");
        card.read(0, Gadget.COUNT, 4);
        card.write(0, Gadget.PIN, 4, 1);
        snapshots.take("one");
        bench.memory().write(0x1000, 8, 7);
        bench.offer(Gadget.type(context -> new Gadget(context, 2) {
            @Override
            public void restored() {
                if (state.count == 0) {
                    throw new IllegalStateException("too early");
                }
            }
        }));

        assertThatThrownBy(() -> snapshots.revert("zero"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("gadget0", "too early");

        assertThat(machine.status()).isEqualTo(Machine.Status.RUNNING);
        assertThat(bench.memory().read(0x1000, 8)).isEqualTo(7);
        assertThat(card.read(0, Gadget.COUNT, 4)).isEqualTo(2);
        assertThat(card.isInterrupting()).isTrue();
        assertThat(tree()).containsExactly("zero<", "one<zero*");
    }

    @Test
    void aMachineThatWaitsForABundleSaysSoAndGoesOnInASnapshotThatNeedsNone() {
        snapshots.take("without");
        DeviceType needed = Fixtures.device("needed", _ -> {});
        bench.offer(needed);
        machine.attach(ConfigNode.of("needed"));
        bench.withdraw(needed);
        assertThat(machine.pauseReason().orElseThrow()).contains("needed0 needs the device type 'needed'");

        snapshots.revert("without");

        assertThat(machine.status()).isEqualTo(Machine.Status.RUNNING);
        machine.pause();
        assertThat(machine.pauseReason()).isEmpty();
    }

    @Test
    void aResetThatTheGuestHasAskedForHappensBeforeTheCapture() {
        try (Bench resetting =
                Bench.of(Fixtures.device(TypeInfo.of("button", "Resets").withTraits(Trait.TRUSTED), context -> {
                    context.offer(Runnable.class, context.board()::requestReset);
                    return () -> State.NONE;
                }))) {
            resetting.memory().write(0x1000, 8, 1);
            resetting.machine().lookUp("button0", Runnable.class).orElseThrow().run();

            assertThat(resetting.machine().fork("copy").memory().read(0x1000, 8))
                    .isZero();
        }
    }

    @Test
    void anInterfaceThatWasLookedUpFollowsItsDeviceThroughARevert() {
        AtomicInteger instances = new AtomicInteger();
        bench.offer(Fixtures.device("numbered", context -> {
            int number = instances.incrementAndGet();
            context.offer(IntSupplier.class, () -> number);
        }));
        IntSupplier number = machine.lookUp(machine.attach(ConfigNode.of("numbered")), IntSupplier.class)
                .orElseThrow();
        snapshots.take("now");

        snapshots.revert("now");

        assertThat(number.getAsInt()).isEqualTo(2);
    }

    @Test
    void aRomKeepsItsContents() {
        long address = 0xffff_f000L;
        try (Bench withRom =
                Bench.of(Fixtures.device(TypeInfo.of("rom", "A ROM").withTraits(Trait.TRUSTED), context -> {
                    Rom rom = context.rom(address, 4096);
                    return new Device() {
                        @Override
                        public State state() {
                            return State.NONE;
                        }

                        @Override
                        public void reset() {
                            rom.program(0, MemorySegment.ofArray(new byte[] {42}));
                        }
                    };
                }))) {
            withRom.rebuild();
            withRom.machine().snapshots().take("now");
            withRom.machine().snapshots().revert("now");

            assertThat(withRom.machine().fork("copy").memory().read(address, 1)).isEqualTo(42);
        }
    }

    @Test
    void snapshotsBranchWhereTheMachineWasRevertedAndOutliveTheirParents() {
        snapshots.take("a");
        bench.memory().write(0x1000, 8, 1);
        snapshots.take("b");
        snapshots.take("c");
        snapshots.revert("b");
        snapshots.take("d");
        assertThat(tree()).containsExactly("a<", "b<a", "c<b", "d<b*");

        snapshots.delete("b");
        snapshots.delete("d");
        assertThat(tree()).containsExactly("a<*", "c<a");
        bench.memory().write(0x1000, 8, 2);
        snapshots.revert("c");
        assertThat(bench.memory().read(0x1000, 8)).isEqualTo(1);
    }

    @Test
    void wrongNamesAreRefused() {
        snapshots.take("a");

        assertThatThrownBy(() -> snapshots.take("a")).hasMessageContaining("'a' already");
        assertThatThrownBy(() -> snapshots.take("two\nlines")).hasMessageContaining("one line");
        assertThatThrownBy(() -> snapshots.revert("b")).hasMessageContainingAll("'b'", "valid: a");
        assertThatThrownBy(() -> snapshots.delete("b")).isInstanceOf(BadInputException.class);
        machine.powerOff();
        assertThatThrownBy(() -> snapshots.take("b")).hasMessageContaining("is off");
    }

    private List<String> tree() {
        return snapshots.list().stream()
                .map(each -> each.name() + "<" + each.parent().orElse("") + (each.isCurrent() ? "*" : ""))
                .toList();
    }

    private static List<String> names(Machine machine) {
        return machine.devices().stream().map(InstanceReport::name).toList();
    }
}
