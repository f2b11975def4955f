package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.Registers;
import org.backplane.api.driver.Driver;
import org.backplane.api.engine.CpuState;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.QueueReport;
import org.backplane.api.machine.ThreadReport;
import org.backplane.api.pdm.InstanceContext;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.slf4j.LoggerFactory;

@Timeout(60)
class LifecycleTest {
    private final List<String> heard = new CopyOnWriteArrayList<>();

    private class Listener implements Device, Driver {
        private final String name;

        Listener(InstanceContext context) {
            name = context.name();
            context.hostResource("file", AutoCloseable.class, () -> () -> hear("closed"));
        }

        void hear(String step) {
            heard.add(name + " " + step);
        }

        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public void reset() {
            hear("reset");
        }

        @Override
        public void softReset() {
            hear("softReset");
        }

        @Override
        public void powerOn() {
            hear("powerOn");
        }

        @Override
        public void resume() {
            hear("resume");
        }

        @Override
        public void suspend() {
            hear("suspend");
        }

        @Override
        public void powerOff() {
            hear("powerOff");
        }
    }

    private DeviceType device(String name, Function<DeviceContext, Device> constructor, Trait... traits) {
        return Fixtures.device(TypeInfo.of(name, "Listens").withTraits(traits), constructor);
    }

    private Bench.Builder withChain(Trait... traits) {
        return Bench.builder()
                .types(Fixtures.backEnd(TypeInfo.of("end", "Listens"), Numbers.LUN, context -> {
                    context.above(Numbers.LUN, _ -> true);
                    return new Listener(context);
                }))
                .device(device(
                        "d",
                        context -> {
                            context.lun(0, Numbers.LUN, () -> {});
                            return new Listener(context);
                        },
                        traits))
                .chain("end");
    }

    @Test
    void driversHearBeforeTheirDeviceAndAreTakenApartFirst() {
        try (Bench bench = withChain().start()) {
            bench.machine().softReset();
            bench.machine().reset();
        }
        assertThat(String.join(", ", heard))
                .isEqualTo("d0 reset, d0/0/end powerOn, d0 powerOn, d0/0/end resume, d0 resume, d0 softReset, "
                        + "d0/0/end suspend, d0 reset, d0/0/end resume, "
                        + "d0/0/end suspend, d0 suspend, d0/0/end powerOff, d0 powerOff, d0/0/end closed, d0 closed");
    }

    @Test
    void aDeviceCanAskToHearOfTheEndFirst() {
        withChain(Trait.NOTIFIED_FIRST).start().close();
        assertThat(heard).containsSequence("d0 suspend", "d0/0/end suspend", "d0 powerOff", "d0/0/end powerOff");
    }

    @Test
    void ifOneDeviceFailsToConstructAllIsUndone() {
        Bench.Builder builder = withChain().device(device("bad", context -> {
            new Listener(context).hear("half made");
            throw new IllegalStateException("no way");
        }));
        assertThatThrownBy(builder::start)
                .hasMessage("bad0 failed to construct: java.lang.IllegalStateException: no way");
        assertThat(heard).containsExactly("bad0 half made", "bad0 closed", "d0/0/end closed", "d0 closed");
    }

    @Test
    void ifOneDeviceFailsToPowerOnAllIsUndone() {
        Bench.Builder builder = withChain().device(device("bad", context -> new Listener(context) {
            @Override
            public void powerOn() {
                throw new BadInputException("no such kernel");
            }
        }));
        assertThatThrownBy(builder::start).isInstanceOf(BadInputException.class).hasMessage("bad0: no such kernel");
        assertThat(heard).endsWith("d0 powerOff", "d0/0/end powerOff", "bad0 closed", "d0/0/end closed", "d0 closed");
    }

    @Test
    void aPauseWaitsForADeviceThatFinishesLaterOnItsThread() {
        BlockingQueue<Runnable> flushes = new LinkedBlockingQueue<>();
        try (Bench bench = Bench.of(device("slow", context -> {
            context.thread("flusher", () -> {
                Runnable done = flushes.take();
                context.criticalSection().run(() -> heard.add("flushed"));
                done.run();
            });
            return new Listener(context) {
                @Override
                public void suspend() {
                    flushes.add(context.finishLater());
                }
            };
        }))) {
            bench.reload("slow0");
            assertThat(heard).endsWith("flushed", "slow0 resume");
            bench.machine().pause();
            assertThat(heard).endsWith("slow0 resume", "flushed");
        }
    }

    @Test
    void aWarningNamesTheDeviceThatIsSlowToFinish() {
        AtomicReference<Runnable> finish = new AtomicReference<>();
        AppenderBase<ILoggingEvent> finishWhenWarned = new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                heard.add(event.getFormattedMessage());
                finish.get().run();
            }
        };
        Logger log = (Logger) LoggerFactory.getLogger("org.backplane.core.pdm.Notifier");
        finishWhenWarned.start();
        log.addAppender(finishWhenWarned);
        log.setLevel(Level.WARN);
        try {
            Bench.of(device("lazy", context -> new Listener(context) {
                        @Override
                        public void powerOff() {
                            finish.set(context.finishLater());
                        }
                    }))
                    .close();
        } finally {
            log.detachAppender(finishWhenWarned);
        }
        assertThat(heard).anyMatch(line -> line.endsWith("/lazy0 is slow to power off; waiting for it"));
        assertThat(heard).endsWith("lazy0 closed");
    }

    @Test
    void aResetClearsTheRamAndStartsTheCpusWhereTheBoardSays() {
        DeviceType loader = device(
                "loader",
                context -> new Listener(context) {
                    @Override
                    public void reset() {
                        CpuState start = new CpuState();
                        start.rip = 0x1000;
                        context.board().startAt(start);
                        context.memory().write(0x1000, 1, 0xf4);
                    }
                },
                Trait.TRUSTED);
        try (Bench bench = Bench.builder().set("cpus", "2").device(loader).start()) {
            bench.memory().write(0x9000, 8, -1);
            bench.machine().softReset();
            assertThat(bench.memory().read(0x9000, 8)).isEqualTo(-1);
            bench.machine().reset();
            assertThat(bench.memory().read(0x9000, 8)).isZero();
            assertThat(bench.machine().residentBytes()).isEqualTo(4096);
            assertThat(bench.cpu(0).state().rip).isEqualTo(0x1000);
            assertThat(bench.cpu(1).state().activity).isEqualTo(CpuState.Activity.WAITING_FOR_START_UP);
            assertThatThrownBy(() -> bench.machine().detach("loader0")).hasMessageContaining("part of the board");
        }
    }

    @Test
    void onlyTrustedTypesGetTheMachineWideHelpers() {
        assertThatThrownBy(() -> Bench.of(Fixtures.device("d", DeviceContext::board)))
                .hasMessageContaining("TRUSTED");
    }

    @Test
    void theClockAndItsTimersStandStillDuringAPause() {
        try (Bench bench = Bench.of(Gadget.type(1))) {
            Card card = bench.card("gadget0").enable();
            card.write(0, Gadget.TICK_EVERY, 4, 100);
            bench.advance(Duration.ofNanos(299));
            bench.machine().pause();
            bench.advance(Duration.ofSeconds(1));
            assertThatThrownBy(bench.machine()::pause).hasMessageEndingWith("is paused, so it cannot be paused");
            bench.machine().resume();
            assertThat(card.read(0, Gadget.TICKS, 4)).isEqualTo(2);
            bench.advance(Duration.ofNanos(1));
            assertThat(card.read(0, Gadget.TICKS, 4)).isEqualTo(3);
            assertThat(bench.machine().uptime()).isEqualTo(Duration.ofNanos(300));
        }
    }

    @Test
    void aThreadIsHeldAtTheSectionWhileTheMachineIsPaused() {
        BlockingQueue<String> work = new LinkedBlockingQueue<>();
        try (Bench bench = Bench.of(Fixtures.device(
                "d",
                context -> context.thread("reader", () -> {
                    String item = work.take();
                    context.criticalSection().run(() -> heard.add(item));
                })))) {
            bench.machine().pause();
            work.add("item");
            bench.await(() -> bench.machine().threads().contains(new ThreadReport("d0", "reader", "suspended")));
            assertThat(heard).isEmpty();
            bench.machine().resume();
            bench.await(() -> heard.contains("item"));
        }
    }

    @Test
    void aFullQueueRefusesAndSaysSoInItsReport() {
        try (Bench bench = Bench.of(Gadget.type(1))) {
            Card card = bench.card("gadget0").enable();
            IntStream.rangeClosed(1, 5)
                    .forEach(digit -> bench.bus().writeMmio(card.bars().get(0).first() + Gadget.ENQUEUE, 4, digit));
            assertThat(bench.machine().queues()).containsExactly(new QueueReport("gadget0", "digits", 4, 4, 4, 1));
            bench.settle();
            assertThat(card.read(0, Gadget.DIGITS, 4)).isEqualTo(1234);
        }
    }

    @Test
    void aDeviceMayDetachItselfFromItsOwnCallback() {
        AtomicReference<Machine> machine = new AtomicReference<>();
        try (Bench bench = Bench.of(Fixtures.device(
                "d",
                context -> context.ports(
                        1,
                        1,
                        Registers.of(8).writeOnly(0, "leave", _ -> machine.get().detach("d0")))))) {
            machine.set(bench.machine());
            bench.writePort(1, 1, 0);
            assertThat(bench.machine().devices()).extracting(DeviceReport::name).doesNotContain("d0");
        }
    }

    @Test
    void wrongSettingsNameTheCauseAndTheChoices() {
        assertThatThrownBy(() -> Bench.of(Gadget.type(1), "colour=red"))
                .hasMessage("gadget0: unknown key 'colour'; valid: pci");
        assertThatThrownBy(() -> Bench.builder().set("memory", "512").start()).hasMessageContaining("such as 512M");
        assertThatThrownBy(() -> Bench.builder()
                        .types(Gadget.type(1))
                        .device(ConfigNode.of("widget"))
                        .start())
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("unknown device type 'widget'", "gadget");
    }
}
